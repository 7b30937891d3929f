select
    stock_key,
    species,
    brood_year,
    age,
    total_age,
    max(released) as released,
    max(recovered) as recovered
from {{ source('raw', 'cwt_returns') }}
where status != 'outranked'
group by all
