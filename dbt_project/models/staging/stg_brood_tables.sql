select
    stock_key,
    species,
    brood_year,
    max(spawners) as spawners,
    max(recruits) as recruits
from {{ source('raw', 'brood_tables') }}
where status != 'outranked'
group by all
