models:
  - name: whole_runs
    description: One finished run of a stock, as forecasts are made of it and scored against it. A year without sampled ages is rebuilt from a brood table's recruits by age, if they are known. Any other is from `marts.annual_runs`.
    data_tests:
      - has_unique_key:
          arguments:
            columns: [stock, species, year]
    columns:
      - name: stock
        description: The stock, as the user spells it.
      - name: species
        description: The species, in lower case.
      - name: year
        description: The return year.
      - name: run
        description: The fish that returned.
      - name: is_harvest_unknown
        description: Whether the harvest is unknown, so that the run is the escapement alone.
      - name: hatchery_share
        description: The share of the run that came from hatcheries; NULL for a rebuilt run.
