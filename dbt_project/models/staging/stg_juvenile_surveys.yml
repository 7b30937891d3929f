models:
  - name: stg_juvenile_surveys
    description: A survey. Files that share a key agree, so one's value fills another's blank.
