-- The input of the life_stage model: one row per stock and brood year. The freshwater stage leaves
-- out hatchery juveniles. The marine stage leaves out hatchery and marked fish too, but only if the
-- brood's adults were recorded by origin or by mark. Otherwise the adults from the excluded
-- juveniles would be credited to the other juveniles.
with groups_of_fish as (
    select
        *,
        coalesce(origin = 'hatchery', false) as is_hatchery,
        coalesce(marked, false) as is_marked,
        not is_hatchery or is_origin_inferred or getvariable('hatchery_parents') as is_parent
    from marts.counts_by_origin
),

adults as (
    select * from groups_of_fish
    where life_stage = 'adult'
),

juveniles as (
    select
        *,
        year - getvariable('juvenile_lag') as brood_year
    from groups_of_fish
    where life_stage = getvariable('juvenile_stage')
),

-- The spawners of each brood.
parents as (
    select
        stock,
        species,
        year as brood_year,
        case
            when bool_and(count is not null or not is_parent)
                then sum(if(is_parent, count, 0) order by count)
        end as spawners,
        sum(if(is_parent, 0, count) order by count) as hatchery_adults_left_out
    from adults
    group by all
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

aged_years as (
    select
        stock,
        species,
        year,
        unnest(generate_series(age_ranges.min_age, age_ranges.max_age)) as age,
        age_ranges.max_age - age_ranges.min_age + 1 as n_ages
    from age_ranges
    inner join marts.returns_at_age using (stock, species)
    group by stock, species, year, age_ranges.min_age, age_ranges.max_age
),

-- The share of each year's adults that belongs to each brood. For a stock with no ages, all of them
-- belong to the brood of `adult_lag` years before.
brood_shares as (
    select
        stock,
        species,
        year,
        year - age as brood_year,
        aged_years.n_ages,
        coalesce(returns.share, 0) as share
    from aged_years
    left join marts.returns_at_age as returns using (stock, species, year, age)
    union all
    select distinct
        stock,
        species,
        adults.year,
        adults.year - getvariable('adult_lag')::integer as brood_year,
        1 as n_ages,
        1 as share
    from adults
    anti join age_ranges using (stock, species)
),

brood_adults as (
    select
        adults.*,
        brood_shares.brood_year,
        brood_shares.n_ages,
        adults.count * brood_shares.share as fish,
        case
            when runs.is_harvest_unknown then null
            when runs.hatchery_fraction > 0 and runs.hatchery_fraction < 1
                then runs.natural_run / nullif(runs.escapement * (1 - runs.hatchery_fraction), 0)
            else runs.run / nullif(runs.escapement, 0)
        end as run_per_spawner,
        bool_or(adults.marked is not null) over same_year as has_marks,
        bool_or(coalesce(adults.origin != 'unknown', false)) over same_year as has_origins
    from adults
    inner join brood_shares using (stock, species, year)
    left join marts.annual_runs as runs using (stock, species, year)
    window same_year as (partition by stock, species, year)
),

-- Whether a brood's adults were recorded by mark, and by origin, in every return year.
recorded_by as (
    select
        stock,
        species,
        brood_year,
        bool_and(has_marks) as by_mark,
        bool_and(has_origins) as by_origin
    from brood_adults
    group by all
),

adults_at_sea as (
    select
        brood_adults.*,
        not (recorded_by.by_mark and brood_adults.is_marked)
        and not (recorded_by.by_origin and brood_adults.is_hatchery) as is_kept
    from brood_adults
    inner join recorded_by using (stock, species, brood_year)
),

-- Each brood's adults. They are NULL unless every return year is known.
returned as (
    select
        stock,
        species,
        brood_year,
        count(distinct year) = max(n_ages)
        and bool_and(fish is not null or not is_kept) as is_complete,
        case when is_complete then sum(if(is_kept, fish, 0) order by year, fish) end as adults,
        case
            when is_complete and bool_and(run_per_spawner is not null)
                then sum(if(is_kept, fish * run_per_spawner, 0) order by year, fish)
        end as adults_before_harvest
    from adults_at_sea
    group by stock, species, brood_year
),

juveniles_at_sea as (
    select
        juveniles.*,
        not (coalesce(recorded_by.by_mark, true) and juveniles.is_marked)
        and not (coalesce(recorded_by.by_origin, true) and juveniles.is_hatchery) as is_kept
    from juveniles
    left join recorded_by using (stock, species, brood_year)
),

-- Each brood's juveniles: those that leave fresh water, and those that count at sea.
emigrants as (
    select
        stock,
        species,
        brood_year,
        case
            when bool_and(count is not null or is_hatchery)
                then sum(if(is_hatchery, 0, count) order by count)
        end as juveniles,
        case
            when bool_and(count is not null or not is_kept)
                then sum(if(is_kept, count, 0) order by count)
        end as unmarked_juveniles
    from juveniles_at_sea
    group by all
)

select
    stock,
    species,
    brood_year,
    parents.spawners,
    parents.hatchery_adults_left_out,
    emigrants.juveniles,
    emigrants.unmarked_juveniles,
    age_ranges.min_age is not null as has_ages,
    returned.adults,
    returned.adults_before_harvest
from emigrants
left join parents using (stock, species, brood_year)
left join returned using (stock, species, brood_year)
left join age_ranges using (stock, species)
order by all
