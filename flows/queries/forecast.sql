-- The input of the forecast model: one row per stock, return year and age. A year with no ages has
-- one row.

-- Ages filled from the stock's mean are left out, because that mean includes later years.
with sampled as (
    select
        stock,
        species,
        year,
        age,
        fish
    from marts.returns_at_age
    where not is_filled
),

-- A year whose ages were not sampled has its run rebuilt from a brood table's recruits by age.
supplied as (
    select supplied_returns.*
    from marts.supplied_returns
    anti join sampled using (stock, species, year)
),

rebuilt as (
    select distinct * exclude (age, fish) from supplied
),

ages as (
    select * from sampled
    union all by name
    select * exclude (run) from supplied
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
    from marts.annual_runs as counted
    full join rebuilt using (stock, species, year)
),

parents as (
    select
        stock,
        species,
        brood_year as year,
        spawners
    from marts.brood_years
    semi join runs using (stock, species)
)

select
    stock,
    species,
    year,
    ages.age,
    ages.fish,
    runs.run,
    parents.spawners,
    coalesce(runs.is_harvest_unknown, false) as is_harvest_unknown,
    runs.hatchery_share
from runs
full join parents using (stock, species, year)
left join ages using (stock, species, year)
order by all
