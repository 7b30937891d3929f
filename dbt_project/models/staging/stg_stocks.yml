models:
  - name: stg_stocks
    description: One row per stock in the stocks files. Files that have the same row agree on its values, so a value in one fills a blank in another.
