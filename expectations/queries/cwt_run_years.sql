select * from marts.cwt_run_years
