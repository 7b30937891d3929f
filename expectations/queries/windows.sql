-- One row per covariate, series and year, with whether the window is under 90% covered or has no
-- value.
select distinct
    covariate,
    series_key,
    year,
    round(coverage, 3) as coverage,
    value is null as left_blank,
    value is null or coverage < 0.9 as is_thin
from marts.covariates
where has_brood and coverage > 0
order by all
