models:
  - name: stg_cwt_releases
    description: One row per released tag code.
