models:
  - name: counts_by_origin
    description: The count of one stock, life stage, origin and mark in one finished season. Adults that were not counted by origin are divided by the share of hatchery spawners, and a year with no count of adults takes the escapement.
    data_tests:
      - has_unique_key:
          arguments:
            columns: [stock, species, year, life_stage, origin, marked]
    columns:
      - name: stock
        description: The stock, as the user spells it.
      - name: species
        description: The species, in lower case.
      - name: year
        description: The year of the count.
      - name: life_stage
        description: "`adult`, `jack`, `fry`, `parr` or `smolt`."
      - name: origin
        description: "`wild`, `hatchery`, `unknown`, or NULL where not known."
      - name: marked
        description: Whether the fish were marked.
      - name: count
        description: The number of fish.
      - name: is_origin_inferred
        description: Whether `hatchery_fraction` gave the origin.
