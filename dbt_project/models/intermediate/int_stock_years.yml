models:
  - name: int_stock_years
    description: One row per stock and brood year in the span of the whole warehouse, with the year of ocean entry.
