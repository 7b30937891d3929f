select
    stock,
    species,
    year,
    life_stage,
    case when count(count) = count(*) then sum(count order by count) end as count,
    case when count(*) = 1 then max(cv) end as cv
from {{ ref('annual_counts') }}
where coalesce(origin, '') != 'hatchery' and not is_partial
group by stock, species, year, life_stage
order by all
