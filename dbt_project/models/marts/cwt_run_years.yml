models:
  - name: cwt_run_years
    description: One run year of one species, from the first year with recoveries loaded to the last.
    columns:
      - name: species
        description: The species, in lower case.
      - name: run_year
        description: The run year.
      - name: n_recoveries
        description: Recovery records loaded, whether or not they match a release.
