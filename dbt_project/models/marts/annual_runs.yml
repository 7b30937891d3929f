models:
  - name: annual_runs
    description: The escapement, harvest and run of one stock in one return year.
    data_tests:
      - has_unique_key:
          arguments:
            columns: [stock, species, year]
      - names_known_stocks
    columns:
      - name: stock
        description: The stock, as the user spells it.
      - name: species
        description: The species, in lower case.
      - name: year
        description: The return year.
      - name: escapement
        description: Fish that escaped the fisheries.
      - name: harvest
        description: Fish caught; NULL where unknown.
      - name: run
        description: Escapement plus harvest; the escapement alone where harvest is unknown.
      - name: harvest_rate
        description: Harvest as a share of the run.
      - name: reported_harvest_rate
        description: The harvest rate as given in the input file.
      - name: cv
        description: The escapement's coefficient of variation.
      - name: is_harvest_unknown
        description: Whether the harvest is unknown, because no harvest, run or harvest rate was given. The run may then be too low.
      - name: is_partial
        description: Whether the escapement is a weir count that does not cover the whole season. Such a year is left out of the broods.
      - name: escapement_source
        description: The input kind that gave the escapement.
      - name: harvest_cv
        description: The harvest's coefficient of variation.
      - name: hatchery_fraction
        description: The share of the spawners that came from hatcheries; NULL where the stock's files never say.
      - name: has_filled_origins
        description: Whether `hatchery_fraction` is the stock's mean, because that of this year is unknown.
      - name: natural_run
        description: The run without its hatchery fish.
      - name: excludes_jacks
        description: Whether jacks are known to be left out of the escapement. They are then left out of its ages too.
      - name: is_harvest_taken_as_natural
        description: Whether over a tenth of the spawners came from hatcheries, yet all of the harvest counts as natural fish. The natural run may then be too high.
