-- One row per stock, life stage and year, with whether counting stopped early, and the longest
-- pause in the adults' run.
with days as (
    select
        stock,
        species,
        life_stage,
        year,
        date,
        date - lag(date) over (season order by date) as days_without_fish,
        (sum(count) over (season order by date) - count) / sum(count) over season as share_before
    from marts.daily_counts
    where count > 0
    window season as (partition by stock, species, life_stage, year)
),

-- The first and last 1% of the fish are ignored, so that a few stragglers do not make a pause.
pauses as (
    select
        stock,
        species,
        life_stage,
        year,
        max(days_without_fish) as longest_pause_days,
        arg_max(date, days_without_fish) as resumed_on
    from days
    where life_stage = 'adult' and share_before between 0.01 and 0.99
    group by all
),

counts as (
    select
        stock,
        species,
        life_stage,
        year,
        bool_or(is_partial) as is_partial
    from marts.annual_counts
    group by all
)

select
    timing.*,
    pauses.resumed_on,
    -- A season whose escapement has been given needs nothing more.
    timing.is_partial and general.built_on - timing.last_date > 30
    and coalesce(counts.is_partial, true)
    and (life_stage != 'adult' or coalesce(runs.is_partial, true)) as is_short,
    case when timing.total >= 100 then pauses.longest_pause_days end as longest_pause_days
from marts.run_timing as timing
cross join settings.general as general
left join marts.annual_runs as runs using (stock, species, year)
left join counts using (stock, species, life_stage, year)
left join pauses using (stock, species, life_stage, year)
