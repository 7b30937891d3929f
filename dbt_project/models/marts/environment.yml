models:
  - name: environment
    description: One value of a climate, ocean or river series.
    data_tests:
      - has_unique_key:
          arguments:
            columns: [series_key, date]
    columns:
      - name: series
        description: The series' name.
      - name: series_key
        description: The series' name in lower case, without extra spaces.
      - name: step
        description: "The series' time step: `day`, `month` or `year`."
      - name: date
        description: The day, or the first day of the month or year.
      - name: year
        description: The calendar year.
      - name: value
        description: The value; NULL where missing.
      - name: unit
        description: The unit, where known. Flow, temperature and rain are metric.
      - name: is_reconstructed
        description: Whether the value is a model's estimate from the weather, and not a measurement.
      - name: is_extrapolated
        description: Whether the value was reconstructed for conditions outside the gauged range. It is then only a bounded guess.
      - name: qualifiers
        description: The agency's quality flags for the value, such as `provisional, ice`; NULL if it has none.
