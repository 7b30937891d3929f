models:
  - name: stg_forecasts
    description: One row per stock, year and source of a forecast. Files that have the same row agree on its values, so a value in one fills a blank in another.
