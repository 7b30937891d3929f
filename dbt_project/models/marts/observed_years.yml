models:
  - name: observed_years
    description: What was observed of one stock in one year, from its counts or else its brood table, as the state-space model is given it. Unfinished seasons are left out.
    data_tests:
      - has_unique_key:
          arguments:
            columns: [stock, species, year]
    columns:
      - name: stock
        description: The stock, as the user spells it.
      - name: species
        description: The species, in lower case.
      - name: year
        description: The return year, which is also the brood year of `recruits`.
      - name: escapement
        description: The spawners, hatchery fish included.
      - name: cv
        description: The escapement's coefficient of variation.
      - name: harvest
        description: The natural fish caught.
      - name: harvest_cv
        description: The harvest's coefficient of variation.
      - name: run
        description: The natural run, where escapement and harvest do not give it.
      - name: hatchery_fraction
        description: The share of the spawners that came from hatcheries.
      - name: recruits
        description: The recruits of this year's brood, where a brood table gives them.
      - name: has_filled_origins
        description: Whether `hatchery_fraction` is the stock's mean.
      - name: is_weir_count
        description: Whether the escapement is summed from daily counts.
      - name: is_harvest_taken_as_natural
        description: As in `marts.annual_runs`.
      - name: is_from_brood_table
        description: Whether a brood table gave the recruits or the ages.
