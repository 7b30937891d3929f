models:
  - name: stg_annual_counts
    description: One row per stock, year, life stage, origin and mark. Files that have the same row agree on its values, so a value in one fills a blank in another.
