models:
  - name: daily_counts
    description: A stock's life stage on one day, over all origins and marks.
    columns:
      - name: stock
        description: The stock, as the user spells it.
      - name: species
        description: The species, in lower case.
      - name: life_stage
        description: "`adult`, `jack`, `fry`, `parr` or `smolt`."
      - name: year
        description: The calendar year.
      - name: date
        description: The day.
      - name: count
        description: Net fish that passed; NULL where the day is listed without a count.
