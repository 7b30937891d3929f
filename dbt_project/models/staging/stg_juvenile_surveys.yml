models:
  - name: stg_juvenile_surveys
    description: One row per survey of a site. Files that have the same row agree on its values, so a value in one fills a blank in another.
