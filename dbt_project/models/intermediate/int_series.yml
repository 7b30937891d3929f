models:
  - name: int_series
    description: One series, with its time step, and the problem if its files mix steps or units.
