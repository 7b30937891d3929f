-- The input of the state_space model: one row per stock, return year and age. A year with no ages
-- has one row.
with juveniles as (
    select * from marts.natural_counts
    where life_stage = getvariable('juvenile_stage')
)

select
    stock,
    species,
    year,
    ages.age,
    ages.share,
    ages.sample_size,
    years.escapement,
    years.cv,
    years.harvest,
    years.harvest_cv,
    years.run,
    years.hatchery_fraction,
    years.recruits,
    juveniles.count as juveniles,
    juveniles.cv as juvenile_cv,
    coalesce(years.has_filled_origins, false) as has_filled_origins,
    coalesce(years.is_weir_count, false) as is_weir_count,
    coalesce(years.is_harvest_taken_as_natural, false) as is_harvest_taken_as_natural,
    coalesce(years.is_from_brood_table, false) as is_from_brood_table,
    stocks.goal_lower,
    stocks.goal_upper
from marts.observed_years as years
full join juveniles using (stock, species, year)
inner join marts.stocks as stocks using (stock, species)
left join marts.observed_ages as ages using (stock, species, year)
order by all
