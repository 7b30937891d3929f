models:
  - name: stocks
    description: A stock that any file names.
    columns:
      - name: stock
        description: The stock, as the user spells it.
      - name: species
        description: The species, in lower case.
      - name: region
        description: The region from the stocks file, else the RMIS region of most of its tagged fish.
      - name: habitat_ha
        description: Rearing habitat, in hectares.
      - name: ocean_entry_lag
        description: Years from the brood year to ocean entry, as given.
      - name: min_age
        description: The youngest total age at return, as given.
      - name: max_age
        description: The oldest total age at return, as given.
      - name: goal_lower
        description: The lower end of the escapement goal.
      - name: goal_upper
        description: The upper end of the escapement goal.
      - name: latitude
        description: Degrees north.
      - name: longitude
        description: Degrees east.
