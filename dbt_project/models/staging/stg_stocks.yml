models:
  - name: stg_stocks
    description: A stock. Files that share a key agree, so one's value fills another's blank.
