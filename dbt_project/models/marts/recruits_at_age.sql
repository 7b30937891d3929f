with stocks as (
    select * from {{ ref('int_stocks') }}
),

-- Brood tables store their recruits by age as text: `age:fish` pairs separated by spaces.
pairs as (
    select
        stock_key,
        species,
        brood_year,
        unnest(string_split(recruits_at_age, ' ')) as pair
    from {{ ref('stg_brood_tables') }}
),

supplied as (
    select
        stocks.stock,
        species,
        pairs.brood_year,
        split_part(pairs.pair, ':', 1)::integer as age,
        split_part(pairs.pair, ':', 2)::double as fish,
        'supplied' as source
    from pairs
    inner join stocks using (stock_key, species)
),

-- A supplied brood's ages replace those built from runs and ages.
combined as (
    select * from supplied
    union all by name
    select
        stock,
        species,
        brood_year,
        age,
        natural_fish as fish,
        'built' as source
    from {{ ref('returns_at_age') }}
    anti join supplied using (stock, species, brood_year)
)

select
    *,
    brood_year + age as year
from combined
order by stock, species, brood_year, age
