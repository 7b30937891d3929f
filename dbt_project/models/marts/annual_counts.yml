models:
  - name: annual_counts
    description: "A stock's life stage, origin and mark in a year: as given, else summed from daily counts."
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
        description: Whether the fish bore a mark.
      - name: count
        description: Fish counted.
      - name: source
        description: "`annual_counts` or `weir_counts`."
      - name: is_partial
        description: The daily counts do not yet cover the season.
