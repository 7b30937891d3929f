models:
  - name: int_stock_years
    description: A stock in each brood year of the warehouse's span, with its year of ocean entry.
