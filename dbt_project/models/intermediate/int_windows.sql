with definitions as (
    select distinct * exclude (region_key) from {{ source('settings', 'covariates') }}
    where type = 'window'
),

readings as (
    select * from {{ ref('environment') }}
),

series_years as (
    select
        series_key,
        min(step) as step,
        unnest(generate_series(min(year), max(year) + 1))::integer as year
    from readings
    group by series_key
),

-- The dates on which each window opens and closes in each year. Counting from the first of the
-- month lets a window open or close on 29 February in any year.
window_dates as (
    select
        definitions.*,
        series_years.step,
        series_years.year,
        (
            (definitions.first_month, definitions.first_day)
            > (definitions.last_month, definitions.last_day)
        )::integer as spans_new_year,
        make_date(series_years.year - spans_new_year, definitions.first_month, 1) as opening_month,
        make_date(series_years.year, definitions.last_month, 1) as closing_month,
        case series_years.step
            when 'day' then opening_month + (definitions.first_day - 1)
            when 'month' then opening_month
            else make_date(series_years.year, 1, 1)
        end as opens,
        least(closing_month + (definitions.last_day - 1), last_day(closing_month)) as closes
    from definitions
    inner join series_years using (series_key)
),

-- Each window's statistic, and the share of its days or months that have a value.
summarised as (
    select
        window_dates.covariate,
        window_dates.series_key,
        window_dates.year,
        window_dates.min_coverage,
        avg(readings.is_reconstructed::integer) as reconstructed_share,
        count(readings.value) / case window_dates.step
            when 'day' then greatest(window_dates.closes - window_dates.opens + 1, 1)
            when 'month' then date_diff('month', window_dates.opens, window_dates.closes) + 1
            else 1
        end as coverage,
        case window_dates.statistic
            when 'mean' then avg(readings.value order by readings.date)
            when 'sum' then sum(readings.value order by readings.date)
            when 'min' then min(readings.value)
            when 'max' then max(readings.value)
        end as value
    from window_dates
    inner join readings
        on
            window_dates.series_key = readings.series_key
            and readings.date between window_dates.opens and window_dates.closes
    group by
        window_dates.covariate, window_dates.series_key, window_dates.year,
        window_dates.min_coverage, window_dates.step, window_dates.opens, window_dates.closes,
        window_dates.statistic
)

select
    covariate,
    series_key,
    year,
    coverage,
    reconstructed_share,
    case when coverage >= min_coverage - 1e-9 then value end as value
from summarised
