with stocks as (
    select * from {{ ref('int_stocks') }}
),

tagged_broods as (
    select * from {{ ref('cwt_broods') }}
),

broods_with_data as (
    select
        stock,
        species,
        brood_year
    from {{ ref('brood_years') }}
    union
    select
        stock,
        species,
        brood_year
    from tagged_broods
),

-- The span covers every brood with data, and the brood years that the settings ask for.
years_to_cover as (
    select brood_year from broods_with_data
    union all
    select unnest([first_brood_year, last_brood_year]) from {{ source('settings', 'general') }}
    union all
    -- A forecast also needs the covariates of the broods that made up the first runs.
    select min(year) - 7 from {{ ref('annual_runs') }}
    having exists (
        select 1 from {{ source('settings', 'analyses') }} as analyses
        group by analyses.analysis
        having
            bool_or(analyses.setting = 'model' and analyses.value = '"forecast"')
            and bool_or(starts_with(analyses.setting, 'covariates.'))
    )
),

years as (
    select unnest(generate_series(min(brood_year), max(brood_year)))::integer as brood_year
    from years_to_cover
)

select
    stocks.stock_key,
    stocks.stock,
    stocks.species,
    stocks.region,
    years.brood_year,
    broods_with_data.stock is not null as has_brood,
    coalesce(
        years.brood_year + stocks.ocean_entry_lag,
        tagged_broods.ocean_entry_year,
        case when stocks.species in ('pink', 'chum') then years.brood_year + 1 end
    ) as ocean_entry_year
from stocks
cross join years
left join broods_with_data using (stock, species, brood_year)
left join tagged_broods using (stock, species, brood_year)
