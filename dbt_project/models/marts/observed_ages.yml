models:
  - name: observed_ages
    description: The share of one age in one year's run, as the state-space model is given it. A year without sampled ages is rebuilt from a brood table's recruits by age. Ages filled from the stock's mean are left out.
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
      - name: share
        description: Its share of the year's run.
      - name: sample_size
        description: The fish aged that year, where it is known.
      - name: rebuilt_run
        description: The year's run as the brood table gives it; NULL where the ages were sampled.
