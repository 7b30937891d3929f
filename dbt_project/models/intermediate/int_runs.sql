with stocks as (
    select * from {{ ref('int_stocks') }}
),

-- The escapement files. A missing escapement is derived from the run and the harvest or its rate.
reported_runs as (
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

-- Adults counted each year. The total is NULL if any part of it is unknown.
adult_counts as (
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

-- A reported escapement is preferred to a count of adults.
with_escapement as (
    select
        stock,
        species,
        year,
        reported_runs.harvest,
        reported_runs.run,
        reported_runs.harvest_rate,
        reported_runs.cv,
        coalesce(reported_runs.escapement, adult_counts.adults) as escapement,
        case
            when reported_runs.escapement is not null then 'escapement'
            when adult_counts.adults is not null then adult_counts.source
        end as escapement_source,
        reported_runs.escapement is null and coalesce(adult_counts.is_partial, false) as is_partial
    from reported_runs
    full join adult_counts using (stock, species, year)
),

-- Derives a missing harvest from the run, or else from the harvest rate.
with_harvest as (
    select
        * replace (
            coalesce(
                harvest,
                -- A run that is up to one fish below the escapement was rounded: no harvest.
                case when run - escapement between -1 and 0 then 0 else run - escapement end,
                escapement * harvest_rate / nullif(1 - harvest_rate, 0)
            ) as harvest
        )
    from with_escapement
),

-- Derives a missing run. If nothing is known of the harvest, the run is the escapement.
with_run as (
    select
        * replace (
            case
                when run is not null then run
                when harvest is null and harvest_rate is null then escapement
                else escapement + harvest
            end as run
        )
    from with_harvest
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
    escapement_source,
    -- Published figures are rounded: allow two fish, or one in a thousand.
    case
        when least(escapement, harvest, run) < 0 or harvest > run
            then 'its run is less than its escapement or harvest'
        when abs(run - escapement - coalesce(harvest, 0)) > greatest(2, run / 1000)
            then 'its run is not its escapement plus its harvest'
    end || ' (' || concat_ws(
        ', ',
        format('run {:,.0f}', run),
        case when escapement >= 0 then format('escapement {:,.0f}', escapement) end,
        case when harvest >= 0 then format('harvest {:,.0f}', harvest) end
    ) || ')' as problem
from with_run
