select
    stock_key,
    species,
    year,
    component,
    age,
    total_age,
    max(value) as value
from {{ source('raw', 'ages') }}
where status != 'outranked'
group by all
