models:
  - name: int_age_shares
    description: One row per total age in a usable age sample, with its share of the sample. A sample with a blank age is usable only if its other ages add up to 1 or 100.
