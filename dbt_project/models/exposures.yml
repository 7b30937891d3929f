# Written by `make docs`. To change it, see docs/generate_dbt.py.
exposures:
- name: stock_recruit_fits
  type: ml
  description: The fits of the `stock_recruit` model, which are published in `results`.
  owner:
    name: Broodline
  depends_on:
  - ref('annual_runs')
  - ref('brood_years')
  - ref('covariates')
  - ref('generation_times')
  - ref('stocks')
- name: state_space_fits
  type: ml
  description: The fits of the `state_space` model, which are published in `results`.
  owner:
    name: Broodline
  depends_on:
  - ref('covariates')
  - ref('natural_counts')
  - ref('observed_ages')
  - ref('observed_years')
  - ref('stocks')
- name: harvest_rules_fits
  type: ml
  description: The fits of the `harvest_rules` model, which are published in `results`.
  owner:
    name: Broodline
  depends_on:
  - ref('brood_years')
  - ref('covariates')
  - ref('stocks')
- name: dfa_fits
  type: ml
  description: The fits of the `dfa` model, which are published in `results`.
  owner:
    name: Broodline
  depends_on:
  - ref('brood_years')
  - ref('covariates')
  - ref('stocks')
- name: life_stage_fits
  type: ml
  description: The fits of the `life_stage` model, which are published in `results`.
  owner:
    name: Broodline
  depends_on:
  - ref('annual_runs')
  - ref('counts_by_origin')
  - ref('covariates')
  - ref('returns_at_age')
  - ref('stocks')
- name: cwt_survival_fits
  type: ml
  description: The fits of the `cwt_survival` model, which are published in `results`.
  owner:
    name: Broodline
  depends_on:
  - ref('covariates')
  - ref('cwt_broods')
  - ref('cwt_returns')
  - ref('stocks')
- name: juvenile_survival_fits
  type: ml
  description: The fits of the `juvenile_survival` model, which are published in `results`.
  owner:
    name: Broodline
  depends_on:
  - ref('brood_years')
  - ref('covariates')
  - ref('juvenile_surveys')
  - ref('natural_counts')
  - ref('stocks')
- name: recolonization_fits
  type: ml
  description: The fits of the `recolonization` model, which are published in `results`.
  owner:
    name: Broodline
  depends_on:
  - ref('annual_runs')
  - ref('covariates')
  - ref('environment')
  - ref('stocks')
- name: forecast_fits
  type: ml
  description: The fits of the `forecast` model, which are published in `results`.
  owner:
    name: Broodline
  depends_on:
  - ref('annual_runs')
  - ref('brood_years')
  - ref('covariates')
  - ref('forecasts')
  - ref('juvenile_indices')
  - ref('returns_by_age_class')
  - ref('stocks')
  - ref('whole_runs')
- name: in_season_fits
  type: ml
  description: The fits of the `in_season` model, which are published in `results`.
  owner:
    name: Broodline
  depends_on:
  - ref('covariates')
  - ref('daily_counts')
  - ref('run_timing')
  - ref('stocks')
- name: checks
  type: analysis
  description: The checks by Great Expectations, which are published in `ops.checks`.
  owner:
    name: Broodline
  depends_on:
  - ref('annual_counts')
  - ref('annual_runs')
  - ref('brood_years')
  - ref('covariates')
  - ref('cwt_broods')
  - ref('cwt_returns')
  - ref('cwt_run_years')
  - ref('cwt_tag_matches')
  - ref('daily_counts')
  - ref('environment')
  - ref('forecasts')
  - ref('returns_at_age')
  - ref('run_timing')
  - ref('stocks')
  - ref('whole_runs')
- name: page
  type: dashboard
  description: The page, its reports and the cookbook.
  owner:
    name: Broodline
  depends_on:
  - ref('annual_runs')
  - ref('brood_years')
  - ref('covariates')
  - ref('daily_counts')
  - ref('environment')
  - ref('run_timing')
  - ref('stock_files')
  - ref('stocks')
