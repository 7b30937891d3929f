select
    stock_key,
    species,
    year,
    life_stage,
    origin,
    marked,
    max(count) as count,
    max(cv) as cv
from {{ source('raw', 'annual_counts') }}
where status != 'outranked'
group by all
