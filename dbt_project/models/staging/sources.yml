# Python creates these tables and stores their descriptions: see warehouse/kinds/.
sources:
  - name: raw
    tables:
      - name: stocks
      - name: weir_counts
      - name: annual_counts
      - name: escapement
      - name: ages
      - name: brood_tables
      - name: juvenile_surveys
      - name: cwt_releases
      - name: cwt_recoveries
      - name: cwt_returns
      - name: environment
      - name: forecasts
      - name: reconstructed
  - name: settings
    tables:
      - name: analyses
      - name: covariates
      - name: fills
      - name: general
  - name: ops
    tables:
      - name: files
