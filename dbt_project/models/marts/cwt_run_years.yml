models:
  - name: cwt_run_years
    description: One run year of one species, from the first year with recoveries loaded to the last.
    data_tests:
      - has_unique_key:
          arguments:
            columns: [species, run_year]
    columns:
      - name: species
        description: The species, in lower case.
      - name: run_year
        description: The run year.
      - name: n_recoveries
        description: Recovery records loaded, whether or not they match a release.
      - name: missing_agencies
        description: The agencies that reported in most of the three years before, but have no recovery in this one.
      - name: is_used
        description: False after `last_whole_year` in `[cwt]`. Returns in such a year are unknown.
