select
    stock,
    species,
    year,
    life_stage,
    sum(count) as total,
    count(origin) not in (0, count(*)) as mixes_totals_and_parts
from marts.annual_counts
group by all
