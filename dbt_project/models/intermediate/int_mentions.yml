models:
  - name: int_mentions
    description: One row per stock and file that names it, with the stock's spelling in that file.
