-- No single file can give such a season, but rows from several can.
select
    stock_key,
    species,
    life_stage,
    year,
    sum(count::decimal(28, 8))::double as total
from {{ ref('int_weir_counts') }}
group by all
having total < 0
