with years as (
    select
        species,
        run_year,
        sum(n_recoveries) as n_recoveries
    from {{ ref('int_tag_recoveries') }}
    where species is not null
    group by species, run_year
),

-- Every year from a species' first run year to its last, so that gaps show as zero.
spans as (
    select
        species,
        unnest(generate_series(min(run_year), max(run_year)))::integer as run_year
    from years
    group by species
)

select
    spans.*,
    coalesce(years.n_recoveries, 0)::bigint as n_recoveries
from spans
left join years using (species, run_year)
order by all
