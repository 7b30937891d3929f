models:
  - name: int_stocks
    description: A stock, with one spelling and its defaults filled in.
