-- The census, a row a brood. Fresh water leaves out hatchery fish; the sea, marked fish as well.
with counted as (
    select * from marts.annual_counts
    where life_stage = 'adult'
),

counts as (
    select
        stock,
        species,
        year,
        life_stage,
        count,
        coalesce(origin != 'hatchery', true) as is_natural,
        coalesce(origin != 'hatchery', true) and not coalesce(marked, false) as is_unmarked
    from marts.annual_counts
    where not is_partial
    union all
    select
        stock,
        species,
        runs.year,
        'adult' as life_stage,
        runs.escapement as count,
        true as is_natural,
        true as is_unmarked
    from marts.annual_runs as runs
    anti join counted using (stock, species, year)
),

totals as (
    select
        stock,
        species,
        year,
        life_stage,
        case
            when bool_and(count is not null or not is_natural)
                then sum(case when is_natural then count else 0 end)
        end as natural_fish,
        case
            when bool_and(count is not null or not is_unmarked)
                then sum(case when is_unmarked then count else 0 end)
        end as unmarked_fish
    from counts
    group by all
),

adults as (
    select * from totals
    where life_stage = 'adult'
),

juveniles as (
    select
        *,
        year - getvariable('juvenile_lag') as brood_year
    from totals
    where life_stage = getvariable('juvenile_stage')
),

parents as (
    select
        *,
        year as brood_year
    from adults
),

returning_adults as (
    select
        *,
        year - getvariable('adult_lag')::integer as brood_year
    from adults
),

age_ranges as (
    select
        stock,
        species,
        case when species = 'pink' then 2 else coalesce(max(stocks.min_age), min(returns.age)) end
            as min_age,
        case when species = 'pink' then 2 else coalesce(max(stocks.max_age), max(returns.age)) end
            as max_age
    from marts.returns_at_age as returns
    inner join marts.stocks as stocks using (stock, species)
    group by stock, species
),

-- Each aged year's adults, shared among the broods that could be in it.
aged_years as (
    select
        stock,
        species,
        year,
        adults.unmarked_fish,
        unnest(generate_series(age_ranges.min_age, age_ranges.max_age)) as age,
        age_ranges.max_age - age_ranges.min_age + 1 as n_ages
    from adults
    inner join age_ranges using (stock, species)
    semi join marts.returns_at_age using (stock, species, year)
),

aged as (
    select
        stock,
        species,
        year - age as brood_year,
        case
            when count(aged_years.unmarked_fish) = max(aged_years.n_ages)
                then sum(aged_years.unmarked_fish * coalesce(returns.share, 0) order by age)
        end as adults_by_age
    from aged_years
    left join marts.returns_at_age as returns using (stock, species, year, age)
    group by all
)

select
    stock,
    species,
    brood_year,
    parents.natural_fish as spawners,
    juveniles.natural_fish as juveniles,
    juveniles.unmarked_fish as unmarked_juveniles,
    age_ranges.min_age is not null as has_ages,
    case when has_ages then aged.adults_by_age else returning_adults.unmarked_fish end as adults
from juveniles
left join parents using (stock, species, brood_year)
left join returning_adults using (stock, species, brood_year)
left join aged using (stock, species, brood_year)
left join age_ranges using (stock, species)
order by all
