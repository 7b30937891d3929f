with stocks as (
    select * from {{ ref('int_stocks') }}
),

ranges as (
    select * from {{ ref('int_age_ranges') }}
),

runs as (
    select * from {{ ref('annual_runs') }}
),

returns as (
    select * from {{ ref('returns_at_age') }}
),

-- Broods from brood tables, as the user supplied them.
supplied as (
    select
        stocks.stock,
        given.* exclude (stock_key)
    from {{ ref('stg_brood_tables') }} as given
    inner join stocks using (stock_key, species)
),

returned as (
    select
        stock,
        species,
        brood_year,
        sum(natural_fish order by age) as fish
    from returns
    group by stock, species, brood_year
),

first_years as (
    select
        stock,
        species,
        min(year) as first_year
    from runs
    group by stock, species
),

-- Every year with a run, and every brood with returns since the stock's first run.
broods as (
    select
        stock,
        species,
        year as brood_year
    from runs
    union
    select
        stock,
        species,
        returned.brood_year
    from returned
    inner join first_years using (stock, species)
    where returned.brood_year >= first_years.first_year
),

aged_years as (
    select
        stock,
        species,
        year,
        bool_or(is_filled) as is_filled,
        bool_or(has_filled_origins) as has_filled_origins,
        bool_or(is_harvest_unknown) as is_harvest_unknown
    from returns
    group by stock, species, year
),

-- A brood is complete if ages are known for every year in which it could have returned.
completeness as (
    select
        broods.*,
        coalesce(count(aged_years.year) = max(ranges.max_age - ranges.min_age) + 1, false)
        and count(aged_years.year) > 0 as is_complete,
        coalesce(bool_or(aged_years.is_filled), false) as has_filled_ages,
        coalesce(bool_or(aged_years.has_filled_origins), false) as has_filled_origins,
        coalesce(bool_or(aged_years.is_harvest_unknown), false) as is_harvest_unknown
    from broods
    inner join ranges using (stock, species)
    left join aged_years
        on
            broods.stock = aged_years.stock
            and broods.species = aged_years.species
            and aged_years.year - broods.brood_year between ranges.min_age and ranges.max_age
    group by all
),

-- Broods built from runs and ages.
built as (
    select
        completeness.*,
        case when not runs.is_partial then runs.escapement end as spawners,
        case when completeness.is_complete then coalesce(returned.fish, 0) end as recruits,
        returned.fish as returned_so_far,
        'built' as source
    from completeness
    left join returned using (stock, species, brood_year)
    left join runs
        on
            completeness.stock = runs.stock
            and completeness.species = runs.species
            and completeness.brood_year = runs.year
),

-- A row of a brood table that is wholly blank says nothing against a built brood.
chosen as (
    select supplied.*
    from supplied
    anti join built
        on
            supplied.stock = built.stock
            and supplied.species = built.species
            and supplied.brood_year = built.brood_year
            and coalesce(supplied.spawners, supplied.recruits) is null
            and supplied.recruits_at_age is null
),

-- Any other supplied brood replaces the built brood of the same year.
combined as (
    select
        *,
        recruits is not null as is_complete,
        false as has_filled_ages,
        false as has_filled_origins,
        false as is_harvest_unknown,
        'supplied' as source
    from chosen
    union all by name
    select built.*
    from built
    anti join chosen using (stock, species, brood_year)
)

select
    stock,
    species,
    brood_year,
    spawners,
    recruits,
    recruits / nullif(spawners, 0) as recruits_per_spawner,
    is_complete,
    returned_so_far,
    has_filled_ages,
    is_harvest_unknown,
    source,
    has_filled_origins
from combined
order by stock, species, brood_year
