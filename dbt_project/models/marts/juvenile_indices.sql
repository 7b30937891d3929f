with counts as (
    select
        stock,
        species,
        year,
        life_stage as juveniles,
        sum(count order by origin, marked) as abundance
    from {{ ref('annual_counts') }}
    where life_stage in ('fry', 'parr', 'smolt')
    group by all
    having count(count) = count(*) and not bool_or(is_partial)
),

densities as (
    select
        stock,
        species,
        year,
        'density' as juveniles,
        sum(count order by site, date) / nullif(sum(area_ha order by site, date), 0) as abundance
    from {{ ref('juvenile_surveys') }}
    where count is not null and area_ha is not null
    group by all
),

both_kinds as (
    select * from counts
    union all by name
    select * from densities
)

select * from both_kinds
where abundance is not null
order by all
