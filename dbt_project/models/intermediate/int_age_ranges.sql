with stocks as (
    select * from {{ ref('int_stocks') }}
),

-- The youngest and oldest ages in each stock's age samples.
sampled as (
    select
        stock,
        species,
        min(total_age) as min_age,
        max(total_age) as max_age
    from {{ ref('int_ages') }}
    where value is not null and not is_left_out
    group by stock, species
)

select
    stocks.stock,
    stocks.species,
    case when stocks.species = 'pink' then 2 else coalesce(stocks.min_age, sampled.min_age) end
        as min_age,
    case when stocks.species = 'pink' then 2 else coalesce(stocks.max_age, sampled.max_age) end
        as max_age,
    stocks.species = 'pink'
    or coalesce(stocks.min_age = stocks.max_age and sampled.min_age is null, false) as has_one_age,
    exists(
        select 1
        from {{ source('settings', 'fills') }} as fills
        where
            fills.subject = 'ages'
            and coalesce(fills.stock_key in (stocks.stock_key, stocks.base_key), true)
    ) as fills_ages
from stocks
left join sampled using (stock, species)
