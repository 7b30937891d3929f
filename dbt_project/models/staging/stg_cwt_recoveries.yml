models:
  - name: stg_cwt_recoveries
    description: One row per tag recovery, with whether it counts as a returning fish.
