with stocks as (
    select * from {{ ref('int_stocks') }}
),

counts as (
    select * from {{ ref('stg_weir_counts') }}
)

select
    stocks.stock,
    stocks.species,
    counts.life_stage,
    year(counts.date)::integer as year,
    counts.date,
    sum(counts.count::decimal(28, 8))::double as count
from counts
inner join stocks using (stock_key, species)
group by all
order by all
