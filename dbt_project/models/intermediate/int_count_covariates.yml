models:
  - name: int_count_covariates
    description: "One row per covariate, stock and complete season, for covariates computed from daily counts: run dates, exposures and overlaps."

unit_tests:
  - name: run_date_exposure_and_overlap
    description: >
      Half the adults have passed by 2 August. Those that pass on the 1st are exposed to a mean of
      11 degrees, and those on the 2nd to 13. In 2002 half their days have no temperature. The fry
      have left by 1 May, and two days later 5 coho smolts have been counted.
    model: int_count_covariates
    given:
      - input: source('settings', 'covariates')
        format: sql
        rows: |
          select unnest(['date', 'warmth', 'coho']) as covariate,
            unnest(['run_date', 'exposure', 'overlap']) as type, '' as region_key,
            unnest([null, 'temp', null]) as series_key,
            unnest(['adult', 'adult', 'smolt']) as life_stage, unnest([0.5, 0.5, 0.95]) as quantile,
            unnest([0, 1, 2]) as days, 0.9 as min_coverage, 'coho' as other_species,
            null::varchar as other_stock_key, null::varchar as juvenile_stage
      - input: ref('int_stocks')
        rows: [{stock: A, base_stock: A, species: pink}, {stock: A, base_stock: A, species: coho}]
      - input: ref('run_timing')
        format: csv
        rows: |
          stock,species,life_stage,year,is_partial
          A,pink,adult,2001,false
          A,pink,adult,2002,false
          A,pink,adult,2003,true
          A,pink,fry,2001,false
          A,coho,smolt,2001,false
      - input: ref('daily_counts')
        format: csv
        rows: |
          stock,species,life_stage,year,date,count
          A,pink,adult,2001,2001-08-01,10
          A,pink,adult,2001,2001-08-02,30
          A,pink,adult,2001,2001-08-03,40
          A,pink,adult,2002,2002-08-01,10
          A,pink,adult,2003,2003-08-01,10
          A,pink,fry,2001,2001-05-01,100
          A,coho,smolt,2001,2001-05-03,5
          A,coho,smolt,2001,2001-05-04,70
      - input: ref('environment')
        format: csv
        rows: |
          series_key,step,date,value
          temp,day,2001-08-01,10
          temp,day,2001-08-02,12
          temp,day,2001-08-03,14
          temp,day,2001-08-04,99
          temp,day,2002-08-01,10
    expect:
      rows:
        - {covariate: date, species: pink, year: 2001, value: 214, coverage: 1}
        - {covariate: date, species: pink, year: 2002, value: 213, coverage: 1}
        - {covariate: warmth, species: pink, year: 2001, value: 12.5, coverage: 1}
        - {covariate: warmth, species: pink, year: 2002, value: null, coverage: 0.5}
        - {covariate: coho, species: pink, year: 2001, value: 5, coverage: 1}
        - {covariate: coho, species: coho, year: 2001, value: 75, coverage: 1}
