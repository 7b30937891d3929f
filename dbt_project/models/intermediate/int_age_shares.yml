models:
  - name: int_age_shares
    description: A total age's share of one usable sample. A sample with a blank age is usable only if the rest make up the whole.
