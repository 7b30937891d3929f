models:
  - name: stg_cwt_returns
    description: One row per stock, brood year and age in the supplied tag returns. Files that have the same row agree on its values, so a value in one fills a blank in another.
