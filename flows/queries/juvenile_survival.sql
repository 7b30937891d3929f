-- The input of the juvenile_survival model: one row per survey or annual count of juveniles, with
-- the spawners of their brood. Annual counts leave out hatchery fish.
with counts as (
    select
        stock,
        species,
        year,
        area_ha,
        count,
        true as is_survey
    from marts.juvenile_surveys
    union all by name
    select
        stock,
        species,
        year,
        life_stage,
        count,
        false as is_survey
    from marts.natural_counts
    where life_stage in ('fry', 'parr', 'smolt')
),

with_brood_year as (
    select
        *,
        year - getvariable('juvenile_lag') as brood_year
    from counts
)

select
    with_brood_year.*,
    broods.spawners,
    stocks.habitat_ha
from with_brood_year
inner join marts.stocks as stocks using (stock, species)
left join marts.brood_years as broods using (stock, species, brood_year)
order by all
