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

-- A year whose ages were not sampled has its run rebuilt from a brood table's recruits by age. A
-- main age is one that holds over 1% of the stock's fish.
supplied as (
    select
        stock,
        species,
        year,
        age,
        fish,
        sum(fish) over (partition by stock, species, age)
        / sum(fish) over (partition by stock, species) > 0.01 as is_main_age
    from marts.recruits_at_age
    where source = 'supplied'
),

-- Only years that have all the main ages can be rebuilt.
complete_years as (
    select
        stock,
        species,
        year,
        sum(fish order by age) as run,
        count(*) filter (where is_main_age) as n_main_ages
    from supplied
    group by stock, species, year
    qualify n_main_ages = max(n_main_ages) over (partition by stock, species)
),

rebuilt as (
    select complete_years.*
    from complete_years
    anti join sampled using (stock, species, year)
),

ages as (
    select * from sampled
    union all by name
    select supplied.* exclude (is_main_age)
    from supplied
    semi join rebuilt using (stock, species, year)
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
