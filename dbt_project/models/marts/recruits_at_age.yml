models:
  - name: recruits_at_age
    description: "A brood's fish at one total age, where known: from a brood table's own age columns, else from runs and ages."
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
        description: "`supplied` from a brood table, or `built` from runs and ages."
      - name: year
        description: The year in which they returned.
