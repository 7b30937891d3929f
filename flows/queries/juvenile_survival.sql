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
        case when count(count) = count(*) then sum(count) end as count,
        false as is_survey
    from marts.annual_counts
    where
        life_stage in ('fry', 'parr', 'smolt')
        and coalesce(origin != 'hatchery', true)
        and not is_partial
    group by stock, species, year, life_stage
),

dated as (
    select
        *,
        year - getvariable('juvenile_lag') as brood_year
    from counts
)

select
    dated.*,
    broods.spawners,
    stocks.habitat_ha
from dated
inner join marts.stocks as stocks using (stock, species)
left join marts.brood_years as broods using (stock, species, brood_year)
order by all
