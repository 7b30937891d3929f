models:
  - name: stg_brood_tables
    description: One row per stock and brood year in the supplied brood tables. Files that have the same row agree on its values, so a value in one fills a blank in another.
