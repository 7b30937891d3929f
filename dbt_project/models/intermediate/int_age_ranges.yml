models:
  - name: int_age_ranges
    description: One row per stock, with the range of ages that must have returned before a brood is complete.
