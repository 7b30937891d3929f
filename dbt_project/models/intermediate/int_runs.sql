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
        sum(count order by count) filter (where origin = 'hatchery') as hatchery,
        sum(count order by count) filter (where origin = 'wild') as wild,
        case when count(*) = 1 then max(cv) end as cv,
        min(source) as source,
        bool_or(is_partial) as is_partial
    from {{ ref('annual_counts') }}
    where life_stage = 'adult'
    group by stock, species, year
),

jack_counts as (
    select
        stock,
        species,
        year,
        sum(count order by count) as jacks
    from {{ ref('annual_counts') }}
    where life_stage = 'jack'
    group by stock, species, year
),

-- A year between two that have jacks had them counted apart too, but there were none.
jack_years as (
    select
        stock,
        species,
        unnest(generate_series(min(year), max(year)))::integer as year,
        true as has_jacks_apart
    from jack_counts
    group by stock, species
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
        reported_runs.harvest_cv,
        coalesce(reported_runs.cv, if(reported_runs.escapement is null, adult_counts.cv, null))
            as cv,
        coalesce(reported_runs.escapement, adult_counts.adults) as escapement,
        case
            when reported_runs.escapement is not null then 'escapement'
            when adult_counts.adults is not null then adult_counts.source
        end as escapement_source,
        reported_runs.escapement is null and coalesce(adult_counts.is_partial, false) as is_partial,
        -- Where both origins were told apart, fish of unknown origin are shared out between them.
        coalesce(
            reported_runs.hatchery_fraction,
            adult_counts.hatchery / nullif(adult_counts.hatchery + adult_counts.wild, 0),
            adult_counts.hatchery / nullif(
                greatest(reported_runs.escapement, adult_counts.adults, adult_counts.hatchery), 0
            ),
            case when adult_counts.wild > 0 then 0 end
        ) as known_fraction,
        -- A reported escapement includes the jacks if it is nearer to the count that has them.
        coalesce(
            not reported_runs.includes_jacks,
            jack_years.has_jacks_apart
            and not coalesce(
                jack_counts.jacks > 0
                and reported_runs.escapement > adult_counts.adults + jack_counts.jacks / 2,
                false
            ),
            false
        ) as excludes_jacks,
        jack_counts.jacks / nullif(jack_counts.jacks + adult_counts.adults, 0) as jack_share
    from reported_runs
    full join adult_counts using (stock, species, year)
    left join jack_counts using (stock, species, year)
    left join jack_years using (stock, species, year)
),

-- A year whose share of hatchery fish is unknown takes the stock's mean.
with_origins as (
    select
        *,
        avg(known_fraction::decimal(18, 12)) over (partition by stock, species) as mean_fraction,
        coalesce(known_fraction, mean_fraction) as hatchery_fraction,
        coalesce(known_fraction is null and mean_fraction > 0, false) as has_filled_origins,
        harvest is null and harvest_rate is not null as is_harvest_a_rate
    from with_escapement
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
    from with_origins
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
    harvest_cv,
    hatchery_fraction,
    has_filled_origins,
    -- A harvest rate holds for both origins. A harvest in fish is taken to be of natural fish.
    case
        when coalesce(hatchery_fraction, 0) = 0 then run
        when is_harvest_a_rate or escapement is null then run * (1 - hatchery_fraction)
        else run - least(run, escapement) * hatchery_fraction
    end as natural_run,
    excludes_jacks,
    jack_share,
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
