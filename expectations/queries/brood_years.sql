-- One row per stock and brood year, with the quantities that the checks on broods test.
with returned as (
    select
        stock,
        species,
        brood_year,
        sum(natural_fish) as fish_at_age
    from marts.returns_at_age
    group by all
)

select
    stock,
    species,
    brood_year,
    broods.spawners,
    broods.recruits,
    broods.recruits_per_spawner,
    broods.is_complete,
    returned.fish_at_age,
    least(broods.spawners, broods.recruits) as least_fish,
    broods.is_complete = (broods.recruits is not null) as is_consistent,
    case
        when broods.source = 'built'
            then
                abs(
                    coalesce(broods.recruits, broods.returned_so_far, 0)
                    - coalesce(returned.fish_at_age, 0)
                )
                / greatest(1, returned.fish_at_age)
    end as fish_lost,
    case
        when broods.source = 'supplied'
            then
                greatest(broods.spawners, lag(broods.spawners) over line)
                / nullif(least(broods.spawners, lag(broods.spawners) over line), 0)
    end as jump,
    case
        when broods.is_complete
            then
                (
                    brood_year
                    - lag(case when broods.is_complete then brood_year end ignore nulls) over line
                )
                / case species when 'pink' then 2 else 1 end - 1
    end as broods_missing
from marts.brood_years as broods
left join returned using (stock, species, brood_year)
window line as (
    partition by stock, species, species = 'pink' and brood_year % 2 = 0 order by brood_year
)
