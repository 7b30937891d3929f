models:
  - name: stg_environment
    description: One row per series and period, measured or reconstructed.
