with aged as (
    select
        stock,
        species,
        weighted_avg(age, fish) as mean_age
    from {{ ref('recruits_at_age') }}
    group by stock, species
)

select
    stock,
    species,
    round(coalesce(aged.mean_age, (stocks.min_age + stocks.max_age) / 2)) as generation,
    aged.mean_age is not null as is_from_recruits
from {{ ref('stocks') }} as stocks
left join aged using (stock, species)
order by all
