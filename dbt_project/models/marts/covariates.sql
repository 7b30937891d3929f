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

wanted as (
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
    wanted.covariate,
    wanted.stock,
    wanted.species,
    wanted.brood_year,
    coalesce(windows.value, counted.value) as value,
    coalesce(windows.coverage, counted.coverage, 0) as coverage,
    coalesce(windows.reconstructed_share, counted.reconstructed_share, 0) as reconstructed_share,
    wanted.year,
    wanted.series_key,
    wanted.has_brood
from wanted
left join {{ ref('int_windows') }} as windows using (covariate, series_key, year)
left join {{ ref('int_count_covariates') }} as counted using (covariate, stock, species, year)
order by wanted.covariate, wanted.stock, wanted.species, wanted.brood_year
