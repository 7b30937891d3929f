models:
  - name: stg_brood_tables
    description: A supplied brood. Files that share a key agree, so one's value fills another's blank.
