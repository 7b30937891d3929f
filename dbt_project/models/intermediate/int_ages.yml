models:
  - name: int_ages
    description: One age in a sample, with whether it is left out because it is of jacks, and the year's run has none.
