models:
  - name: int_mentions
    description: A file's mention of a stock, with its spelling there.
