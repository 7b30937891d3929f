models:
  - name: supplied_returns
    description: The fish of one total age in a year's run, rebuilt from a brood table's recruits by age. It has only the years in which every age that holds over 1% of the stock's fish is known.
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
        description: The year in which the fish returned.
      - name: age
        description: The total age.
      - name: fish
        description: Fish of that age.
      - name: run
        description: The year's fish of all ages.
