-- The input of the state_space model: one row per stock, return year and age. A year with no ages
-- has one row.

-- Ages filled from the stock's mean are no data.
with sampled as (
    select
        stock,
        species,
        year,
        age,
        share,
        sample_size
    from marts.returns_at_age
    where not is_filled and age_source != 'no run'
),

-- A brood table gives the years that have no run with ages.
rebuilt as (
    select supplied_returns.*
    from marts.supplied_returns
    anti join sampled using (stock, species, year)
),

ages as (
    select * from sampled
    union all by name
    select
        * exclude (fish, run),
        fish / nullif(run, 0) as share
    from rebuilt
),

counted as (
    select
        stock,
        species,
        year,
        escapement,
        cv,
        harvest_cv,
        hatchery_fraction,
        has_filled_origins,
        escapement_source = 'weir_counts' as is_weir_count,
        -- The model follows natural fish, so a harvest rate gives only their harvest.
        case
            when escapement is null or coalesce(hatchery_fraction, 0) = 0 then harvest
            when harvest > 0 then greatest(natural_run - escapement * (1 - hatchery_fraction), 0)
            else harvest
        end as harvest,
        if(escapement is null and harvest is null, natural_run, null) as run,
        harvest > 0 and hatchery_fraction > 0.1
        and natural_run > annual_runs.run * (1 - hatchery_fraction) + 1e-6
            as is_harvest_taken_as_natural
    from marts.annual_runs
    where not is_partial
),

supplied_broods as (
    select
        *,
        brood_year as year
    from marts.brood_years
    where source = 'supplied'
),

supplied_runs as (
    select distinct * exclude (age, fish) from rebuilt
),

supplied as (
    select
        stock,
        species,
        year,
        supplied_broods.spawners,
        supplied_broods.recruits,
        supplied_runs.run
    from supplied_broods
    full join supplied_runs using (stock, species, year)
),

juveniles as (
    select
        stock,
        species,
        year,
        case when count(count) = count(*) then sum(count order by count) end as juveniles,
        case when count(*) = 1 then max(cv) end as juvenile_cv
    from marts.annual_counts
    where
        life_stage = getvariable('juvenile_stage')
        and coalesce(origin, '') != 'hatchery'
        and not is_partial
    group by stock, species, year
)

select
    stock,
    species,
    year,
    ages.age,
    ages.share,
    ages.sample_size,
    coalesce(counted.escapement, supplied.spawners) as escapement,
    counted.cv,
    counted.harvest,
    counted.harvest_cv,
    coalesce(counted.run, if(counted.harvest is null, supplied.run, null)) as run,
    counted.hatchery_fraction,
    supplied.recruits,
    juveniles.juveniles,
    juveniles.juvenile_cv,
    coalesce(counted.has_filled_origins, false) as has_filled_origins,
    coalesce(counted.is_weir_count, false) as is_weir_count,
    coalesce(counted.is_harvest_taken_as_natural, false) as is_harvest_taken_as_natural,
    coalesce(supplied.run, supplied.recruits) is not null as is_from_brood_table,
    stocks.goal_lower,
    stocks.goal_upper
from counted
full join supplied using (stock, species, year)
full join juveniles using (stock, species, year)
inner join marts.stocks as stocks using (stock, species)
left join ages using (stock, species, year)
order by all
