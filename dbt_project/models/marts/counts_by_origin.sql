with adult_counts as (
    select * from {{ ref('annual_counts') }}
    where life_stage = 'adult'
),

-- The years whose adults were counted, but not by origin. With no count, the escapement is used.
plain_counts as (
    select
        stock,
        species,
        year,
        marked,
        count
    from adult_counts
    where not is_partial
    qualify
        not bool_or(coalesce(origin != 'unknown', false)) over (partition by stock, species, year)
    union all by name
    select
        stock,
        species,
        runs.year,
        runs.escapement as count
    from {{ ref('annual_runs') }} as runs
    anti join adult_counts using (stock, species, year)
),

counts as (
    select
        stock,
        species,
        year,
        life_stage,
        origin,
        marked,
        count,
        false as is_origin_inferred
    from {{ ref('annual_counts') }}
    where
        not is_partial
        and (life_stage != 'adult' or (stock, species, year) not in (
            select (stock, species, year) from plain_counts
        ))
    union all by name
    select
        stock,
        species,
        year,
        'adult' as life_stage,
        if(runs.hatchery_fraction is null, null, origins.origin) as origin,
        plain_counts.marked,
        plain_counts.count * case origins.origin
            when 'wild' then 1 - coalesce(runs.hatchery_fraction, 0)
            else runs.hatchery_fraction
        end as count,
        runs.hatchery_fraction is not null as is_origin_inferred
    from plain_counts
    left join {{ ref('annual_runs') }} as runs using (stock, species, year)
    inner join (values ('wild'), ('hatchery')) as origins (origin)
        on origins.origin = 'wild' or runs.hatchery_fraction > 0
)

select * from counts
order by all
