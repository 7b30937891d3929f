select
    stock_key,
    species,
    year,
    site,
    date,
    max(area_ha) as area_ha,
    max(count) as count
from {{ source('raw', 'juvenile_surveys') }}
where status != 'outranked'
group by all
