models:
  - name: int_negative_seasons
    description: One stock, life stage and year whose daily counts add up to less than zero.
