models:
  - name: environment
    description: One value of a climate, ocean or river series.
    columns:
      - name: series
        description: The series' name.
      - name: series_key
        description: The name without case or stray spaces.
      - name: step
        description: "`day`, `month` or `year`."
      - name: date
        description: The day, or the first day of the month or year.
      - name: year
        description: The calendar year.
      - name: value
        description: The value; NULL where missing.
      - name: unit
        description: The unit, where known. Flow, temperature and rain are metric.
      - name: is_reconstructed
        description: The value is a model's estimate from the weather, not a measurement.
      - name: is_extrapolated
        description: The value is reconstructed for a day beyond anything gauged, so it is a bounded guess.
