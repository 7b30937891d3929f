models:
  - name: cwt_returns
    description: A tagged brood at one age. A supplied brood wins over one built from RMIS records.
    columns:
      - name: stock
        description: The hatchery, or the stock location of wild fish.
      - name: species
        description: The species, in lower case.
      - name: brood_year
        description: The year in which the parents spawned.
      - name: age
        description: The run year less the brood year; NULL for a supplied total of all ages.
      - name: released
        description: Tagged fish released in the whole brood. It repeats on each age, so do not add it up.
      - name: recovered
        description: Estimated tagged fish recovered at this age; NULL where that is not yet known.
      - name: recovered_catch
        description: The part recovered in fisheries.
      - name: recovered_escapement
        description: The part recovered at hatcheries and on spawning grounds (fisheries 50 to 59).
      - name: in_age_range
        description: The age is one that completeness and fits count.
      - name: source
        description: "`built` from RMIS records, or `supplied`."
      - name: is_complete
        description: Every age in range is known.
