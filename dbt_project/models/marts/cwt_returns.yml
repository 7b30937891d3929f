models:
  - name: cwt_returns
    description: The recoveries of one tagged brood at one age. A brood that the user supplied replaces one built from RMIS records.
    data_tests:
      - has_unique_key:
          arguments:
            columns: [stock, species, brood_year, age]
    columns:
      - name: stock
        description: The hatchery, or the stock location of wild fish.
      - name: species
        description: The species, in lower case.
      - name: brood_year
        description: The year in which the parents spawned.
      - name: age
        description: The run year minus the brood year; NULL for a supplied total of all ages.
      - name: released
        description: Tagged fish released in the whole brood. It is repeated for each age, so do not add it up.
      - name: recovered
        description: Estimated tagged fish recovered at this age; NULL where that is not yet known.
      - name: recovered_catch
        description: The part of `recovered` that was caught in fisheries.
      - name: recovered_escapement
        description: The part of `recovered` that was found at hatcheries and on spawning grounds (fisheries 50 to 59).
      - name: in_age_range
        description: Whether the age is in the brood's age range. Only those ages count towards completeness and in fits.
      - name: source
        description: "Where the row comes from: `built` from RMIS records, or `supplied` by the user."
      - name: is_complete
        description: Whether recoveries are known for every age in the brood's age range.
