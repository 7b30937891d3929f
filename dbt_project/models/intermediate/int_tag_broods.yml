models:
  - name: int_tag_broods
    description: One row per hatchery stock and brood year, summed from the tag release records.
