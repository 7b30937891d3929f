select
    stock_key,
    species,
    date,
    life_stage,
    origin,
    marked,
    max(count) as count
from {{ source('raw', 'weir_counts') }}
where status != 'outranked'
group by all
