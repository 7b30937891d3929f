-- One row per covariate and stock, with the reason if the covariate has no values at all.
with by_stock as (
    select
        covariate,
        stock,
        species,
        count(*) - count(distinct brood_year) as n_repeated_years,
        count(*) filter (where has_brood) as n_broods,
        count(value) filter (where has_brood) as n_values,
        count(year) filter (where has_brood) as n_placed,
        max(series_key) as series_key
    from marts.covariates
    group by all
)

select
    covariate,
    stock,
    species,
    n_repeated_years,
    case
        -- A covariate with values for some stocks need not have any for the others. A fit that
        -- uses it for those stocks gives its own warning.
        when n_broods = 0 or max(n_values) over (partition by covariate) > 0 then null
        when n_placed = 0 then 'its year of ocean entry is unknown: give ocean_entry_lag in stocks'
        when
            covariate in (
                select covariate from settings.covariates
                where series_key is null
            )
            then 'it needs whole seasons of daily counts'
        when series_key is null then 'no series is named for its region'
        when series_key not in (select series_key from marts.environment)
            then 'no file holds the series ' || series_key
        else 'the series, or the daily counts that it needs, do not cover its years'
    end as why_empty
from by_stock
