-- The input of the forecast model. `part` says what a row is:
--   run        a return year and age class; a year with no ages has one row
--   juveniles  a year's count of one kind of juvenile
--   forecasts  a year's forecast by another source
with runs as (
    select * from marts.whole_runs
),

-- A stock with no whole run is kept, so that its fit can say why it is skipped.
stocks as (
    select
        stock,
        species,
        min(year) as first_year
    from (
        select * from runs
        union all by name
        select * from marts.annual_runs
    ) as any_runs
    group by stock, species
),

parents as (
    select
        stock,
        species,
        brood_year as year,
        spawners
    from marts.brood_years
    semi join stocks using (stock, species)
),

-- A blank year some broods before the first run, so that the fit gets those broods' covariates.
first_broods as (
    select
        stock,
        species,
        first_year - 7 as year
    from stocks
),

years as (
    select
        stock,
        species,
        year,
        'run' as part,
        ages.age_class as age,
        ages.fish,
        coalesce(ages.source = 'supplied', false) as is_from_broods,
        runs.run,
        parents.spawners,
        coalesce(runs.is_harvest_unknown, false) as is_harvest_unknown,
        runs.hatchery_share
    from runs
    full join parents using (stock, species, year)
    full join first_broods using (stock, species, year)
    left join marts.returns_by_age_class as ages using (stock, species, year)
),

parts as (
    select * from years
    union all by name
    select
        *,
        'juveniles' as part
    from marts.juvenile_indices
    union all by name
    select
        * exclude (run),
        'forecasts' as part
    from marts.forecasts
)

select
    parts.*,
    described.goal_lower,
    described.ocean_entry_lag,
    described.min_age,
    described.max_age
from parts
inner join marts.stocks as described using (stock, species)
semi join stocks using (stock, species)
order by all
