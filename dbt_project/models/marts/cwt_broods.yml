models:
  - name: cwt_broods
    description: A tagged brood, over all ages.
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
        description: Every age in range is known.
      - name: recovery_rate
        description: Recovered over released; NULL until the brood is complete.
      - name: ocean_entry_year
        description: The year in which most of its fish were released.
      - name: ocean_entry_share
        description: The share of its fish released in that year.
