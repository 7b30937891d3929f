models:
  - name: stg_ages
    description: An age in a sample. Files that share a key agree, so one's value fills another's blank.
