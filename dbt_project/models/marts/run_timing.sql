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

running_totals as (
    select
        *,
        sum(count) over (season order by date) as passed,
        sum(count) over season as total,
        lead(date) over (season order by date) - date as days_to_next_count
    from {{ ref('daily_counts') }}
    where count is not null
    window season as (partition by stock, species, life_stage, year)
),

-- Counting in effect stopped at a break of over two weeks, if under 2% of the fish came after it.
days as (
    select
        *,
        min(date) filter (
            where
            days_to_next_count is null or (days_to_next_count > 15 and 50 * passed > 49 * total)
        ) over (partition by stock, species, life_stage, year) as stop_date
    from running_totals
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
        max(date) as last_date,
        max(stop_date) as stop_date,
        sum(count) filter (where stop_date - date between 0 and 2) as closing_fish,
        row_number() over (partition by stock, species, life_stage order by year) as season_number
    from days
    group by stock, species, life_stage, year
),

-- What is usual for a season comes from those before it, so that later years do not change it. The
-- first three seasons are compared with the others among the first four.
usual as (
    select
        stock,
        species,
        life_stage,
        seasons.year,
        median(others.total) as total,
        median({{ season_day('others.median_date', 'others.year') }}) as middle,
        median({{ season_day('others.date_95', 'others.year') }}) as end_day,
        median(others.date_95 - others.median_date) as falling_days,
        median(others.closing_fish / others.total) as closing_share
    from seasons
    inner join seasons as others using (stock, species, life_stage)
    where
        others.season_number != seasons.season_number
        and others.season_number <= greatest(seasons.season_number, 4)
        and others.total > 0
    group by all
    having count(*) >= 2
),

-- A season that stopped before its usual end was cut short, unless its own counts show that the run
-- was early and over. Under 100 fish, they cannot show its shape.
judged as (
    select
        seasons.*,
        seasons.year = max(seasons.year) over (partition by stock, species, life_stage)
            as is_latest,
        {{ season_day('seasons.stop_date', 'seasons.year') }} < usual.end_day as stopped_early,
        seasons.closing_fish >= 5
        and seasons.closing_fish > greatest(0.03, 2 * usual.closing_share) * seasons.total
            as was_still_running,
        seasons.total >= 100 and seasons.stop_date - seasons.median_date < 0.75 * usual.falling_days
            as lacks_its_tail,
        {{ season_day('seasons.stop_date', 'seasons.year') }} < usual.middle
        and seasons.total < greatest(100, usual.total / 4) as had_hardly_begun,
        coalesce(stopped_early and (was_still_running or lacks_its_tail or had_hardly_begun), false)
            as is_cut_short
    from seasons
    left join usual using (stock, species, life_stage, year)
)

select
    stock,
    species,
    life_stage,
    year,
    judged.total,
    judged.days_counted,
    judged.days_filled,
    judged.filled_share,
    judged.first_date,
    judged.date_05,
    judged.median_date,
    judged.date_95,
    judged.last_date,
    judged.filled_share > 0.5 as is_mostly_filled,
    coalesce(missed.n_days, 0) as days_missed,
    -- The latest season may still be going on: for a week after its last count, or for 30 days if
    -- it has not reached its usual end or there are too few seasons to know that end.
    judged.is_cut_short or (
        judged.is_latest and general.built_on - judged.last_date between -1 and case
            when judged.stopped_early then 30
            when
                judged.season_number <= 3
                and year = {{ season_year('general.built_on', 'stocks.season_start') }}
                then 30
            else 7
        end
    ) as is_partial
from judged
inner join {{ ref('int_stocks') }} as stocks using (stock, species)
cross join {{ source('settings', 'general') }} as general
left join missed using (stock, species, life_stage, year)
order by all
