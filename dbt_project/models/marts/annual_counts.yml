models:
  - name: annual_counts
    description: The count of one stock, life stage, origin and mark in one year. It is the annual count if a file gives one, and otherwise the sum of the daily counts.
    data_tests:
      - has_unique_key:
          arguments:
            columns: [stock, species, year, life_stage, origin, marked]
      - names_known_stocks
    columns:
      - name: stock
        description: The stock, as the user spells it.
      - name: species
        description: The species, in lower case.
      - name: year
        description: The calendar year.
      - name: life_stage
        description: "`adult`, `jack`, `fry`, `parr` or `smolt`."
      - name: origin
        description: "`wild`, `hatchery`, `unknown`, or NULL where not given."
      - name: marked
        description: Whether the fish were marked.
      - name: count
        description: Fish counted.
      - name: source
        description: "The input kind that the count comes from: `annual_counts` or `weir_counts`."
      - name: is_partial
        description: Whether the count is summed from daily counts that do not yet cover the whole season.
      - name: cv
        description: The count's coefficient of variation, if its file gives one.
