models:
  - name: returns_at_age
    description: The fish of one total age in a stock's run. A year whose ages are unknown has no rows.
    columns:
      - name: stock
        description: The stock, as the user spells it.
      - name: species
        description: The species, in lower case.
      - name: year
        description: The return year.
      - name: age
        description: The total age.
      - name: brood_year
        description: The return year less the age.
      - name: share
        description: The age's share of the year's run.
      - name: fish
        description: Fish of that age in the run.
      - name: age_source
        description: What was sampled (`run`, `escapement and harvest`, or `escapement` or `harvest` standing for the whole run), else `one age`, `no run` or `stock mean`.
      - name: is_filled
        description: The year was not sampled, and has the stock's mean ages.
      - name: is_harvest_unknown
        description: The run is the escapement alone.
