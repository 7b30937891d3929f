models:
  - name: cwt_broods
    description: One tagged brood of one stock, with its recoveries summed over all ages.
    data_tests:
      - has_unique_key:
          arguments:
            columns: [stock, species, brood_year]
      - names_known_stocks
    columns:
      - name: stock
        description: The stock, as the user spells it.
      - name: species
        description: The species, in lower case.
      - name: brood_year
        description: The year in which the parents spawned.
      - name: released
        description: Tagged fish released.
      - name: recovered_so_far
        description: Estimated tagged fish recovered, at any age.
      - name: is_complete
        description: Whether recoveries are known for every age in the brood's age range.
      - name: recovery_rate
        description: Fish recovered divided by fish released; NULL until the brood is complete, or if it has a flag.
      - name: ocean_entry_year
        description: The year in which most of the brood's fish were released.
      - name: ocean_entry_share
        description: The share of the brood's fish that were released in that year.
      - name: flag
        description: Why its recoveries do not show its survival, so that it is left out of the fits; NULL if they do.
