models:
  - name: int_windows
    description: One row per covariate, series and year, with the series summarised over the covariate's window of dates.

unit_tests:
  - name: a_winter_belongs_to_the_year_it_ends_in
    description: Each month counts once, whatever its length. A winter with a month missing is NULL.
    model: int_windows
    given:
      - input: source('settings', 'covariates')
        format: csv
        rows: |
          type,covariate,series_key,first_month,first_day,last_month,last_day,statistic,min_coverage
          window,winter,pdo,12,1,2,29,mean,0.9
      - input: ref('environment')
        format: csv
        rows: |
          series_key,step,date,year,value
          pdo,month,2000-11-01,2000,100
          pdo,month,2000-12-01,2000,1
          pdo,month,2001-01-01,2001,2
          pdo,month,2001-02-01,2001,6
          pdo,month,2001-03-01,2001,100
          pdo,month,2001-12-01,2001,5
          pdo,month,2002-01-01,2002,
    expect:
      rows:
        - {year: 2001, value: 3}
        - {year: 2002, value: null}

  - name: daily_windows_include_both_ends_and_leap_days
    model: int_windows
    given:
      - input: source('settings', 'covariates')
        format: csv
        rows: |
          type,covariate,series_key,first_month,first_day,last_month,last_day,statistic,min_coverage
          window,thaw,flow,2,27,3,1,sum,0.75
      - input: ref('environment')
        format: csv
        rows: |
          series_key,step,date,year,value
          flow,day,2003-02-26,2003,100
          flow,day,2003-02-27,2003,1
          flow,day,2003-02-28,2003,2
          flow,day,2003-03-01,2003,4
          flow,day,2003-03-02,2003,100
          flow,day,2004-02-27,2004,1
          flow,day,2004-02-28,2004,1
          flow,day,2004-03-01,2004,1
    expect:
      rows:
        - {year: 2003, value: 7, coverage: 1}
        - {year: 2004, value: 3, coverage: 0.75}
