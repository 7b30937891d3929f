models:
  - name: stg_weir_counts
    description: A day's count. Files that share a key agree, so one's value fills another's blank.
