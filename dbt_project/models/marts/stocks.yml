models:
  - name: stocks
    description: One stock that is named in any input file.
    data_tests:
      - has_unique_key:
          arguments:
            columns: [stock, species]
    columns:
      - name: stock
        description: The stock, as the user spells it.
      - name: species
        description: The species, in lower case.
      - name: region
        description: The region in the stocks file, or else the RMIS region where most of the stock's tagged fish were released.
      - name: habitat_ha
        description: Rearing habitat, in hectares.
      - name: ocean_entry_lag
        description: Years from the brood year to ocean entry, as given in the stocks file.
      - name: min_age
        description: The youngest total age at return, as given in the stocks file.
      - name: max_age
        description: The oldest total age at return, as given in the stocks file.
      - name: goal_lower
        description: The lower end of the escapement goal.
      - name: goal_upper
        description: The upper end of the escapement goal.
      - name: latitude
        description: Degrees north.
      - name: longitude
        description: Degrees east.
      - name: season_start
        description: The day on which its season opens, as MM-DD; NULL where seasons are calendar years.
      - name: run_timing
        description: The run that its files name, such as `spring` or `late`.
      - name: base_stock
        description: The name that it shares with the other runs of its river, or else its own name.
