models:
  - name: cwt_run_years
    description: A run year within the span of recoveries loaded for a species.
    columns:
      - name: species
        description: The species, in lower case.
      - name: run_year
        description: The run year.
      - name: n_recoveries
        description: Recovery records loaded, whether or not they match a release.
