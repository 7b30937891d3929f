-- A main age is one that holds over 1% of the stock's fish.
with supplied as (
    select
        stock,
        species,
        year,
        age,
        fish,
        sum(fish) over (partition by stock, species, age)
        / sum(fish) over (partition by stock, species) > 0.01 as is_main_age
    from {{ ref('recruits_at_age') }}
    where source = 'supplied'
),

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
)

select
    stock,
    species,
    year,
    supplied.age,
    supplied.fish,
    complete_years.run
from supplied
inner join complete_years using (stock, species, year)
order by all
