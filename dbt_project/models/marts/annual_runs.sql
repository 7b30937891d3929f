with stocks as (
    select * from {{ ref('int_stocks') }}
),

given as (
    select
        stocks.stock,
        reported.* exclude (stock_key, escapement),
        coalesce(
            reported.escapement,
            reported.run - reported.harvest,
            reported.run * (1 - reported.harvest_rate)
        ) as escapement
    from {{ ref('stg_escapement') }} as reported
    inner join stocks using (stock_key, species)
),

counted as (
    select
        stock,
        species,
        year,
        case when count(count) = count(*) then sum(count order by count) end as adults,
        min(source) as source,
        bool_or(is_partial) as is_partial
    from {{ ref('annual_counts') }}
    where life_stage = 'adult'
    group by stock, species, year
),

escaped as (
    select
        stock,
        species,
        year,
        given.harvest,
        given.run,
        given.harvest_rate,
        given.cv,
        coalesce(given.escapement, counted.adults) as escapement,
        case
            when given.escapement is not null then 'escapement'
            when counted.adults is not null then counted.source
        end as escapement_source,
        given.escapement is null and coalesce(counted.is_partial, false) as is_partial
    from given
    full join counted using (stock, species, year)
),

harvested as (
    select
        * replace (
            coalesce(
                harvest,
                -- A run a rounding error below the escapement means no harvest.
                case when run - escapement between -1 and 0 then 0 else run - escapement end,
                escapement * harvest_rate / nullif(1 - harvest_rate, 0)
            ) as harvest
        )
    from escaped
),

totalled as (
    select
        * replace (
            case
                when run is not null then run
                when harvest is null and harvest_rate is null then escapement
                else escapement + harvest
            end as run
        )
    from harvested
)

select
    stock,
    species,
    year,
    escapement,
    harvest,
    run,
    coalesce(harvest / nullif(run, 0), harvest_rate) as harvest_rate,
    harvest_rate as reported_harvest_rate,
    cv,
    harvest is null as is_harvest_unknown,
    is_partial,
    escapement_source
from totalled
order by stock, species, year
