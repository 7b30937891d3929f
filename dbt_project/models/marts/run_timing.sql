with with_season_dates as (
    select
        *,
        min(date) filter (where count is not null) over season as opens,
        max(date) filter (where count is not null) over season as closes
    from {{ ref('daily_counts') }}
    window season as (partition by stock, species, life_stage, year)
),

-- Days between a season's first and last counts that have no count.
missed as (
    select
        stock,
        species,
        life_stage,
        year,
        count(*)::integer as n_days
    from with_season_dates
    where count is null and date between opens and closes
    group by all
),

days as (
    select
        *,
        sum(count) over (season order by date) as passed,
        sum(count) over season as total
    from {{ ref('daily_counts') }}
    where count is not null
    window season as (partition by stock, species, life_stage, year)
),

seasons as (
    select
        stock,
        species,
        life_stage,
        year,
        max(total) as total,
        count(counted)::integer as days_counted,
        count(filled)::integer as days_filled,
        coalesce(sum(filled) / nullif(max(total), 0), 0) as filled_share,
        min(date) as first_date,
        min(date) filter (where total > 0 and 20 * passed >= total) as date_05,
        min(date) filter (where total > 0 and 2 * passed >= total) as median_date,
        min(date) filter (where total > 0 and 20 * passed >= 19 * total) as date_95,
        max(date) as last_date
    from days
    group by stock, species, life_stage, year
),

-- Compares each season with the earlier ones, to find the day by which 95% has usually passed.
with_usual_end as (
    select
        *,
        year = max(year) over run as is_latest,
        count(date_95) over earlier as n_earlier,
        median(dayofyear(date_95)) over earlier as usual_end
    from seasons
    window
        run as (partition by stock, species, life_stage),
        earlier as (run order by year rows between unbounded preceding and 1 preceding)
)

select
    with_usual_end.* exclude (is_latest, n_earlier, usual_end),
    with_usual_end.filled_share > 0.5 as is_mostly_filled,
    coalesce(missed.n_days, 0) as days_missed,
    -- The latest season is partial if it was counted in the last week, or stopped before its usual
    -- end. With too few seasons to know that end, it is partial for 30 days after its last count.
    with_usual_end.is_latest and (
        general.built_on - with_usual_end.last_date between -1 and 7
        or (
            with_usual_end.n_earlier >= 3
            and dayofyear(with_usual_end.last_date) < with_usual_end.usual_end
        )
        or (
            with_usual_end.n_earlier < 3 and with_usual_end.year = year(general.built_on)
            and general.built_on - with_usual_end.last_date between -1 and 30
        )
    ) as is_partial
from with_usual_end
cross join {{ source('settings', 'general') }} as general
left join missed using (stock, species, life_stage, year)
order by all
