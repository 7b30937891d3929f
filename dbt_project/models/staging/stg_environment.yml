models:
  - name: stg_environment
    description: A series' value.
