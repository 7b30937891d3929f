models:
  - name: stg_escapement
    description: A return year. Files that share a key agree, so one's value fills another's blank.
