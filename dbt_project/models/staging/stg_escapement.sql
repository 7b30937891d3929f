select
    stock_key,
    species,
    year,
    max(escapement) as escapement,
    max(harvest) as harvest,
    max(run) as run,
    max(harvest_rate) as harvest_rate,
    max(cv) as cv
from {{ source('raw', 'escapement') }}
where status != 'outranked'
group by all
