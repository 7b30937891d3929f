-- One row per stock, year and life stage, with whether only some of its counts have an origin.
select
    stock,
    species,
    year,
    life_stage,
    sum(count) as total,
    count(origin) not in (0, count(*)) as mixes_totals_and_parts
from marts.annual_counts
group by all
