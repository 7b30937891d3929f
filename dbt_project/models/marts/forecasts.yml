models:
  - name: forecasts
    description: Someone else's forecast of one run. Ours are in `results` and `history.forecasts`.
    data_tests:
      - has_unique_key:
          arguments:
            columns: [stock, species, year, source]
      - names_known_stocks
    columns:
      - name: stock
        description: The stock, as the user spells it.
      - name: species
        description: The species, in lower case.
      - name: year
        description: The year of the run.
      - name: source
        description: Who made the forecast.
      - name: forecast
        description: The forecast, in fish.
      - name: lower
        description: The lower end of its interval, at whatever level the source uses.
      - name: upper
        description: The upper end of its interval.
      - name: run
        description: The run, from `marts.whole_runs`; NULL until it is known.
