models:
  - name: brood_years
    description: One brood year of one stock, with its spawners and, once every age has returned, its recruits.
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
      - name: spawners
        description: The escapement in the brood year, with any hatchery fish.
      - name: recruits
        description: Adults of all ages that the brood produced, without hatchery fish; NULL until the brood is complete.
      - name: recruits_per_spawner
        description: Recruits divided by spawners.
      - name: is_complete
        description: Whether returns are known for every age from the stock's youngest to its oldest.
      - name: returned_so_far
        description: Fish that have returned so far, for a brood built from runs and ages. Do not use it as recruits.
      - name: has_filled_ages
        description: Whether any of the brood's return years had no age sample, and uses the stock's mean ages.
      - name: is_harvest_unknown
        description: Whether the harvest is unknown in any of the brood's return years. Recruits may then be too low.
      - name: source
        description: "Where the row comes from: `supplied` in a brood table, or `built` from runs and ages."
      - name: has_filled_origins
        description: Whether any of the brood's return years had no share of hatchery fish, and uses the stock's mean.

unit_tests:
  - name: returns_shift_back_by_their_age
    description: >
      The 2000 brood is seen at ages 3 and 4. The 2001 brood still has fish at sea, and the 1999
      brood is from before the first year.
    model: brood_years
    given:
      - input: ref('int_stocks')
        rows: [{stock_key: a, stock: A, species: chum}]
      - input: ref('int_age_ranges')
        rows: [{stock: A, species: chum, min_age: 3, max_age: 4}]
      - input: ref('stg_brood_tables')
        rows: []
      - input: ref('annual_runs')
        format: csv
        rows: |
          stock,species,year,escapement,is_partial
          A,chum,2000,50,false
          A,chum,2001,60,false
          A,chum,2005,5,true
      - input: ref('returns_at_age')
        format: csv
        rows: |
          stock,species,year,age,brood_year,natural_fish
          A,chum,2003,3,2000,30
          A,chum,2003,4,1999,70
          A,chum,2004,3,2001,8
          A,chum,2004,4,2000,100
    expect:
      rows:
        - {brood_year: 2000, spawners: 50, recruits: 130, returned_so_far: 130, is_complete: true}
        - {brood_year: 2001, spawners: 60, recruits: null, returned_so_far: 8, is_complete: false}
        - {brood_year: 2005, spawners: null, recruits: null, returned_so_far: null, is_complete: false}

  - name: a_supplied_brood_wins
    model: brood_years
    given:
      - input: ref('int_stocks')
        rows: [{stock_key: a, stock: A, species: pink}]
      - input: ref('int_age_ranges')
        rows: [{stock: A, species: pink, min_age: 2, max_age: 2}]
      - input: ref('stg_brood_tables')
        rows: [{stock_key: a, species: pink, brood_year: 2000, spawners: 55, recruits: 99}]
      - input: ref('annual_runs')
        rows: [{stock: A, species: pink, year: 2000, escapement: 50, is_partial: false}]
      - input: ref('returns_at_age')
        rows: [{stock: A, species: pink, year: 2002, age: 2, brood_year: 2000, natural_fish: 30}]
    expect:
      rows:
        - {brood_year: 2000, spawners: 55, recruits: 99, source: supplied}
