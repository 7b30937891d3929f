models:
  - name: stg_annual_counts
    description: A year's count. Files that share a key agree, so one's value fills another's blank.
