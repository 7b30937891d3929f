models:
  - name: returns_by_age_class
    description: The fish of one age class in one year's run, with European ages kept apart. Years whose ages are the stock's mean have no rows.
    data_tests:
      - has_unique_key:
          arguments:
            columns: [stock, species, year, age_class]
    columns:
      - name: stock
        description: The stock, as the user spells it.
      - name: species
        description: The species, in lower case.
      - name: year
        description: The return year.
      - name: age_class
        description: A European age such as `1.3`, where the file gives one, or else a total age such as `5`.
      - name: age
        description: The total age.
      - name: fish
        description: Fish of that class in the run.
      - name: source
        description: Either `sampled`, from `marts.returns_at_age`, or `supplied`, from `marts.supplied_returns` in a year without a sample.
