models:
  - name: stg_ages
    description: One row per age in an age sample. Files that have the same row agree on its values, so a value in one fills a blank in another.
