models:
  - name: int_age_classes
    description: One age, as the file writes it, in a usable sample. `kept` is the sample's total without any jacks that are left out.
