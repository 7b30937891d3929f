models:
  - name: int_runs
    description: One stock and return year, with the problem if its escapement, harvest and run cannot all be right.
