models:
  - name: int_tag_returns
    description: One tagged brood at one age, with the problem if its numbers cannot all be right.
