with rebuilt as (
    select distinct
        stock,
        species,
        year,
        supplied_returns.run
    from {{ ref('supplied_returns') }} as supplied_returns
    inner join {{ ref('returns_by_age_class') }} as classes using (stock, species, year)
    where classes.source = 'supplied'
),

runs as (
    select
        stock,
        species,
        year,
        coalesce(rebuilt.run, case when not counted.is_partial then counted.run end) as run,
        rebuilt.run is null and coalesce(counted.is_harvest_unknown, false) as is_harvest_unknown,
        if(rebuilt.run is null, 1 - counted.natural_run / nullif(counted.run, 0), null)
            as hatchery_share
    from {{ ref('annual_runs') }} as counted
    full join rebuilt using (stock, species, year)
)

select * from runs
where run is not null
order by all
