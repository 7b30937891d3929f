models:
  - name: annual_runs
    description: A stock's return year.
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
        description: The rate as a file gives it.
      - name: cv
        description: The escapement's coefficient of variation.
      - name: is_harvest_unknown
        description: No harvest, run or rate is known, so the run may be too low.
      - name: is_partial
        description: The escapement is a weir count that does not yet cover the season. It enters no brood.
      - name: escapement_source
        description: The input kind that gave the escapement.
