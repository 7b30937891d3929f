models:
  - name: recruits_at_age
    description: The recruits of one brood at one total age, where known. They come from a brood table's age columns if it has them, and otherwise from runs and ages.
    data_tests:
      - has_unique_key:
          arguments:
            columns: [stock, species, brood_year, age]
    columns:
      - name: stock
        description: The stock, as the user spells it.
      - name: species
        description: The species, in lower case.
      - name: brood_year
        description: The year in which the parents spawned.
      - name: age
        description: The total age.
      - name: fish
        description: Fish of that age from the brood.
      - name: source
        description: "Where the row comes from: `supplied` in a brood table, or `built` from runs and ages."
      - name: year
        description: The year in which the fish returned.
