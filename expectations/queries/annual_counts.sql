-- One row per stock, year and life stage, with the signs that its total is too high or too low.
with counts as (
    select
        stock,
        species,
        year,
        life_stage,
        sum(count) as total,
        count(origin) not in (0, count(*)) as mixes_totals_and_parts,
        bool_and(source = 'annual_counts') and (
            (count(origin) = count(*) and count(distinct origin) = 1)
            or (count(marked) = count(*) and count(distinct marked) = 1)
        ) as is_one_part,
        min(source) as source
    from marts.annual_counts
    group by all
),

given as (
    select
        *,
        'annual_counts' as source
    from raw.annual_counts
    union all by name
    select
        daily.*,
        coalesce(seasons.year, year(daily.date)) as year,
        'weir_counts' as source
    from raw.weir_counts as daily
    left join marts.daily_counts as seasons
        on
            lower(daily.stock) = lower(seasons.stock) and daily.species = seasons.species
            and daily.life_stage = seasons.life_stage and daily.date = seasons.date
    where daily.origin is not null
),

by_file as (
    select
        lower(stock) as lower_stock,
        species,
        year,
        life_stage,
        source,
        date,
        file_id,
        bool_and(origin = 'unknown') as is_all_unknown
    from given
    where status != 'outranked' and origin is not null and count > 0
    group by all
),

-- The days or years for which one file has only fish of unknown origin, and another has others.
in_doubt as (
    select
        lower_stock,
        species,
        year,
        life_stage,
        source
    from by_file
    group by lower_stock, species, year, life_stage, source, date
    having count(distinct is_all_unknown) = 2
)

select
    counts.stock,
    species,
    year,
    life_stage,
    counts.total,
    counts.mixes_totals_and_parts,
    timing.total as daily_total,
    coalesce(counts.is_one_part and counts.total < 0.95 * timing.total, false) as is_only_a_part,
    exists(
        select 1 from in_doubt
        where
            in_doubt.lower_stock = lower(counts.stock) and in_doubt.species = counts.species
            and in_doubt.year = counts.year and in_doubt.life_stage = counts.life_stage
            and in_doubt.source = counts.source
    ) as adds_unknown_origin
from counts
left join marts.run_timing as timing using (stock, species, year, life_stage)
