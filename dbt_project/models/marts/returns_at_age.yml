models:
  - name: returns_at_age
    description: The fish of one total age in one year's run of a stock. A year whose ages are unknown has no rows.
    data_tests:
      - has_unique_key:
          arguments:
            columns: [stock, species, year, age]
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
        description: The return year minus the age.
      - name: share
        description: The age's share of the year's run.
      - name: fish
        description: Fish of that age in the run.
      - name: age_source
        description: Where the ages come from. With a sample, it is `run`, `escapement and harvest`, or `escapement` or `harvest` used for the whole run. Without one, it is `one age`, `no run` or `stock mean`.
      - name: is_filled
        description: Whether the year had no age sample, and uses the stock's mean ages.
      - name: is_harvest_unknown
        description: Whether the harvest is unknown, so that the run is the escapement alone.
      - name: natural_fish
        description: Those of the fish that were not from hatcheries. They are the recruits of their brood.
      - name: has_filled_origins
        description: Whether the year's share of hatchery fish is the stock's mean.
      - name: sample_size
        description: Fish aged in the year's samples, without any jacks that are left out; NULL where unknown.
