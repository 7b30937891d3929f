models:
  - name: int_stocks
    description: One row per stock, with a single spelling and with defaults filled in.
