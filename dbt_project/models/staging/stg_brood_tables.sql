select
    stock_key,
    species,
    brood_year,
    max(spawners) as spawners,
    max(recruits) as recruits,
    max(recruits_at_age) as recruits_at_age,
    max(recruits_at_european_age) as recruits_at_european_age
from {{ source('raw', 'brood_tables') }}
where status != 'outranked'
group by all
