models:
  - name: int_tag_broods
    description: A hatchery's tagged brood, from release records.
