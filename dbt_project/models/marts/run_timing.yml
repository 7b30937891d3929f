models:
  - name: run_timing
    description: The timing of one stock and life stage in one year, from its daily counts.
    data_tests:
      - has_unique_key:
          arguments:
            columns: [stock, species, life_stage, year]
    columns:
      - name: stock
        description: The stock, as the user spells it.
      - name: species
        description: The species, in lower case.
      - name: life_stage
        description: "`adult`, `jack`, `fry`, `parr` or `smolt`."
      - name: year
        description: The year of the season. One that spans New Year has the year in which it ends.
      - name: total
        description: Net fish counted in the year.
      - name: days_counted
        description: Days with a count.
      - name: first_date
        description: The first day with a count.
      - name: date_05
        description: The first day on which the running total reached 5% of the year's total.
      - name: median_date
        description: The first day on which the running total reached half of the year's total.
      - name: date_95
        description: The first day on which the running total reached 95% of the year's total.
      - name: last_date
        description: The last day with a count.
      - name: is_partial
        description: "Whether the season is unfinished: counting is still going on, or stopped before the run was over."
      - name: days_filled
        description: Days that were not counted, and were filled.
      - name: days_missed
        description: Days within the season that were neither counted nor filled, so that the total is too low.
      - name: filled_share
        description: The share of the total that was filled.
      - name: is_mostly_filled
        description: Whether over half of the total was filled.
