models:
  - name: stg_cwt_recoveries
    description: A recovery, and whether it counts as a returning fish.
