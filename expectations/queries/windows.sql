select distinct
    covariate,
    series_key,
    year,
    round(coverage, 3) as coverage,
    value is null as is_null,
    value is null or coverage < 0.9 as is_thin
from marts.covariates
where has_brood and coverage > 0
order by all
