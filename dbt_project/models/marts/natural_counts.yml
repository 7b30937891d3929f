models:
  - name: natural_counts
    description: The count of one stock and life stage in one year, without the fish that are known to be from hatcheries. Unfinished seasons are left out.
    data_tests:
      - has_unique_key:
          arguments:
            columns: [stock, species, year, life_stage]
    columns:
      - name: stock
        description: The stock, as the user spells it.
      - name: species
        description: The species, in lower case.
      - name: year
        description: The year of the count.
      - name: life_stage
        description: "`adult`, `jack`, `fry`, `parr` or `smolt`."
      - name: count
        description: Fish counted; NULL if any part of the count is blank.
      - name: cv
        description: Its coefficient of variation, where it is a single count that has one.
