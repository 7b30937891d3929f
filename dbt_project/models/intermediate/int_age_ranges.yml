models:
  - name: int_age_ranges
    description: The ages that must be seen before one of a stock's broods is complete.
