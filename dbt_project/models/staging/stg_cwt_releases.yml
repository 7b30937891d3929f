models:
  - name: stg_cwt_releases
    description: A tag code's release.
