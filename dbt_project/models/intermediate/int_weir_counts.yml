models:
  - name: int_weir_counts
    description: One daily count, with the year of its season.
