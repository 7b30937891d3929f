with counted as (
    select
        stock,
        species,
        year,
        escapement,
        cv,
        harvest_cv,
        hatchery_fraction,
        has_filled_origins,
        is_harvest_taken_as_natural,
        escapement_source = 'weir_counts' as is_weir_count,
        -- A harvest rate gives only the natural fish's harvest.
        case
            when escapement is null or coalesce(hatchery_fraction, 0) = 0 then harvest
            when harvest > 0 then greatest(natural_run - escapement * (1 - hatchery_fraction), 0)
            else harvest
        end as harvest,
        if(escapement is null and harvest is null, natural_run, null) as run
    from {{ ref('annual_runs') }}
    where not is_partial
),

supplied_broods as (
    select
        stock,
        species,
        brood_year as year,
        spawners,
        recruits
    from {{ ref('brood_years') }}
    where source = 'supplied'
),

rebuilt_runs as (
    select distinct
        stock,
        species,
        year,
        rebuilt_run as run
    from {{ ref('observed_ages') }}
    where rebuilt_run is not null
)

select
    stock,
    species,
    year,
    coalesce(counted.escapement, supplied_broods.spawners) as escapement,
    counted.cv,
    counted.harvest,
    counted.harvest_cv,
    coalesce(counted.run, if(counted.harvest is null, rebuilt_runs.run, null)) as run,
    counted.hatchery_fraction,
    supplied_broods.recruits,
    coalesce(counted.has_filled_origins, false) as has_filled_origins,
    coalesce(counted.is_weir_count, false) as is_weir_count,
    coalesce(counted.is_harvest_taken_as_natural, false) as is_harvest_taken_as_natural,
    coalesce(rebuilt_runs.run, supplied_broods.recruits) is not null as is_from_brood_table
from counted
full join supplied_broods using (stock, species, year)
full join rebuilt_runs using (stock, species, year)
order by all
