models:
  - name: generation_times
    description: The generation time of one stock.
    data_tests:
      - has_unique_key:
          arguments:
            columns: [stock, species]
    columns:
      - name: stock
        description: The stock, as the user spells it.
      - name: species
        description: The species, in lower case.
      - name: generation
        description: The mean age of its recruits, or else the middle of its age range, in whole years; NULL where neither is known.
      - name: is_from_recruits
        description: Whether it is the mean age of the recruits.
