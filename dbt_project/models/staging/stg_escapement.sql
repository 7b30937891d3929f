select
    stock_key,
    species,
    year,
    max(escapement) as escapement,
    max(harvest) as harvest,
    max(run) as run,
    max(harvest_rate) as harvest_rate,
    max(cv) as cv,
    max(hatchery_fraction) as hatchery_fraction,
    max(harvest_cv) as harvest_cv,
    bool_or(includes_jacks) as includes_jacks
from {{ source('raw', 'escapement') }}
where status != 'outranked'
group by all
