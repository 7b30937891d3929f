models:
  - name: stg_escapement
    description: One row per stock and return year. Files that have the same row agree on its values, so a value in one fills a blank in another.
