models:
  - name: stg_weir_counts
    description: One row per stock, day, life stage, origin and mark. Files that have the same row agree on its values, so a value in one fills a blank in another.
