with stocks as (
    select * from {{ ref('int_stocks') }}
),

timing as (
    select * from {{ ref('run_timing') }}
),

reported as (
    select
        *,
        'annual_counts' as source
    from {{ ref('stg_annual_counts') }}
),

counted_days as (
    select * from {{ ref('int_weir_counts') }}
    where count is not null
),

-- The origin to give a season's filled days: unknown if its counted days have origins, else NULL.
origins as (
    select
        stock_key,
        species,
        year,
        life_stage,
        case when count(origin) > 0 then 'unknown' end as origin
    from counted_days
    group by all
),

-- The counted days and the filled days together.
days as (
    select * from counted_days
    union all by name
    select
        origins.*,
        daily.filled as count
    from {{ ref('daily_counts') }} as daily
    inner join stocks using (stock, species)
    inner join origins using (stock_key, species, year, life_stage)
    where daily.filled is not null
),

summed_days as (
    select
        stock_key,
        species,
        year,
        life_stage,
        origin,
        marked,
        sum(count::decimal(28, 8))::double as count,
        'weir_counts' as source
    from days
    anti join {{ ref('int_negative_seasons') }} using (stock_key, species, life_stage, year)
    group by all
),

reported_years as (
    select distinct
        stock_key,
        species,
        year,
        life_stage
    from reported
    where count is not null
),

-- Each life stage and year takes all its counts from one source, so that no fish is counted twice.
-- Annual counts are preferred to summed daily counts.
chosen as (
    select reported.*
    from reported
    semi join reported_years using (stock_key, species, year, life_stage)
    union all by name
    select summed_days.*
    from summed_days
    anti join reported_years using (stock_key, species, year, life_stage)
)

select
    stocks.stock,
    stocks.species,
    chosen.year,
    chosen.life_stage,
    chosen.origin,
    chosen.marked,
    chosen.count,
    chosen.source,
    chosen.source = 'weir_counts' and timing.is_partial as is_partial,
    chosen.cv
from chosen
inner join stocks using (stock_key, species)
left join timing using (stock, species, year, life_stage)
order by all
