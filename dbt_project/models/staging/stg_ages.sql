select
    stock_key,
    species,
    year,
    component,
    age,
    total_age,
    max(value) as value,
    max(sample_size) as sample_size
from {{ source('raw', 'ages') }}
where status != 'outranked'
group by all
