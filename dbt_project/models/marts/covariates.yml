models:
  - name: covariates
    description: The value of one covariate for one stock and brood year.
    data_tests:
      - has_unique_key:
          arguments:
            columns: [covariate, stock, species, brood_year]
      - names_known_stocks
    columns:
      - name: covariate
        description: The covariate, as named in the settings.
      - name: stock
        description: The stock, as the user spells it.
      - name: species
        description: The species, in lower case.
      - name: brood_year
        description: The year in which the parents spawned.
      - name: value
        description: The covariate's value, in the unit of its series; NULL where coverage is below `min_coverage`.
      - name: coverage
        description: The share of the window's days or months that have a value.
      - name: reconstructed_share
        description: The share of the window's values that a model estimated from the weather.
      - name: year
        description: The year in which the window closes, or the fish were counted; NULL where the year of ocean entry is unknown.
      - name: series_key
        description: The series that the value comes from; NULL if the covariate needs no series, or if none is named for the stock's region.
      - name: has_brood
        description: Whether the stock has this brood in `brood_years` or `cwt_broods`.

unit_tests:
  - name: lags_count_from_the_brood_year_or_from_ocean_entry
    model: covariates
    given:
      - input: ref('int_stock_years')
        format: csv
        rows: |
          stock,species,region,brood_year,ocean_entry_year
          A,coho,North,2000,2002
          B,coho,South,2000,
      - input: source('settings', 'covariates')
        format: csv
        rows: |
          covariate,region_key,series_key,lag,relative_to
          at_sea,north,sst_n,0,ocean_entry
          at_sea,south,sst_s,0,ocean_entry
          lagged,north,sst_n,1,brood_year
          lagged,south,sst_s,1,brood_year
      - input: ref('int_count_covariates')
        rows: []
      - input: ref('int_windows')
        format: csv
        rows: |
          covariate,series_key,year,value,coverage
          at_sea,sst_n,2002,12,1
          at_sea,sst_s,2002,22,1
          lagged,sst_n,2001,11,1
          lagged,sst_s,2001,21,1
    expect:
      rows:
        - {covariate: at_sea, stock: A, value: 12}
        - {covariate: at_sea, stock: B, value: null}
        - {covariate: lagged, stock: A, value: 11}
        - {covariate: lagged, stock: B, value: 21}
