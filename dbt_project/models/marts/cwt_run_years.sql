with reports as (
    select
        species,
        run_year,
        reporting_agency,
        sum(n_recoveries) as n_recoveries
    from {{ ref('int_tag_recoveries') }}
    where species is not null
    group by all
),

years as (
    select
        species,
        run_year,
        sum(n_recoveries) as n_recoveries
    from reports
    group by species, run_year
),

-- Every year from a species' first run year to its last, so that gaps show as zero.
spans as (
    select
        species,
        min(run_year) as first_year,
        unnest(generate_series(min(run_year), max(run_year)))::integer as run_year
    from years
    group by species
),

-- An agency is expected in a run year if it reported in most of the three years before.
expected as (
    select
        spans.species,
        spans.run_year,
        reports.reporting_agency
    from spans
    inner join reports
        on spans.species = reports.species and spans.run_year - reports.run_year between 1 and 3
    group by all
    having 2 * count(*) > least(3, max(spans.run_year - spans.first_year))
),

missing as (
    select
        species,
        run_year,
        string_agg(reporting_agency, ', ' order by reporting_agency) as agencies
    from expected
    anti join reports using (species, run_year, reporting_agency)
    group by species, run_year
)

select
    species,
    run_year,
    coalesce(years.n_recoveries, 0)::bigint as n_recoveries,
    missing.agencies as missing_agencies,
    coalesce(run_year <= general.last_whole_year, true) as is_used
from spans
cross join {{ source('settings', 'general') }} as general
left join years using (species, run_year)
left join missing using (species, run_year)
order by all
