with classes as (
    select
        stock,
        species,
        year,
        age,
        sum(fish) as fish
    from {{ ref('returns_by_age_class') }}
    where source = 'sampled'
    group by stock, species, year, age
)

select classes.*
from classes
inner join {{ ref('returns_at_age') }} as ages using (stock, species, year, age)
where abs(classes.fish - ages.fish) > 1e-6 * (1 + ages.fish)
