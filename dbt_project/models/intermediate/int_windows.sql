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

-- Counting from the first of the month lets a window open or close on 29 February in any year.
dated as (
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

summarised as (
    select
        dated.covariate,
        dated.series_key,
        dated.year,
        dated.min_coverage,
        avg(readings.is_reconstructed::integer) as reconstructed_share,
        count(readings.value) / case dated.step
            when 'day' then greatest(dated.closes - dated.opens + 1, 1)
            when 'month' then date_diff('month', dated.opens, dated.closes) + 1
            else 1
        end as coverage,
        case dated.statistic
            when 'mean' then avg(readings.value order by readings.date)
            when 'sum' then sum(readings.value order by readings.date)
            when 'min' then min(readings.value)
            when 'max' then max(readings.value)
        end as value
    from dated
    inner join readings
        on
            dated.series_key = readings.series_key
            and readings.date between dated.opens and dated.closes
    group by
        dated.covariate, dated.series_key, dated.year, dated.min_coverage, dated.step, dated.opens,
        dated.closes, dated.statistic
)

select
    covariate,
    series_key,
    year,
    coverage,
    reconstructed_share,
    case when coverage >= min_coverage - 1e-9 then value end as value
from summarised
