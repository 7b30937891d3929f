-- One row per stock and brood year, with the quantities that the checks on broods test.
with returned as (
    select
        stock,
        species,
        brood_year,
        sum(natural_fish) as fish_at_age
    from marts.returns_at_age
    group by all
),

-- The change from one brood to the next, in powers of ten.
steps as (
    select
        stock,
        species,
        brood_year,
        log(nullif(greatest(spawners, 0), 0) / nullif(greatest(lag(spawners) over by_year, 0), 0))
            as step
    from marts.brood_years
    window by_year as (partition by stock, species order by brood_year)
),

-- In sockeye with a four-year cycle, a tenfold step or more recurs in the same direction.
cyclic_steps as (
    select steps.* from steps
    semi join steps as others
        on
            steps.stock = others.stock
            and steps.species = others.species
            and abs(steps.brood_year - others.brood_year) = 4
            and sign(steps.step) * others.step >= 1
    where steps.species = 'sockeye'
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
        when broods.source = 'supplied' and cyclic_steps.step is null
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
left join cyclic_steps using (stock, species, brood_year)
window line as (
    partition by stock, species, species = 'pink' and brood_year % 2 = 0 order by brood_year
)
