models:
  - name: stg_cwt_returns
    description: A supplied tag return. Files that share a key agree, so one's value fills another's blank.
