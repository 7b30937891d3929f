with stock_years as (
    select * from {{ ref('int_stock_years') }}
),

definitions as (
    select * from {{ source('settings', 'covariates') }}
),

lags as (
    select distinct
        covariate,
        lag,
        relative_to
    from definitions
),

-- For each covariate, stock and brood year: the series and the year to take the value from.
lookups as (
    select
        lags.covariate,
        stock_years.*,
        definitions.series_key,
        lags.lag + case lags.relative_to
            when 'ocean_entry' then stock_years.ocean_entry_year
            else stock_years.brood_year
        end as year
    from stock_years
    cross join lags
    left join definitions
        on
            lags.covariate = definitions.covariate
            and definitions.region_key in ('', lower(stock_years.region))
)

select
    lookups.covariate,
    lookups.stock,
    lookups.species,
    lookups.brood_year,
    coalesce(windows.value, from_counts.value) as value,
    coalesce(windows.coverage, from_counts.coverage, 0) as coverage,
    coalesce(windows.reconstructed_share, from_counts.reconstructed_share, 0)
        as reconstructed_share,
    lookups.year,
    lookups.series_key,
    lookups.has_brood
from lookups
left join {{ ref('int_windows') }} as windows using (covariate, series_key, year)
left join {{ ref('int_count_covariates') }} as from_counts using (covariate, stock, species, year)
order by lookups.covariate, lookups.stock, lookups.species, lookups.brood_year
