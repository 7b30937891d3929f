with readings as (
    select * from {{ ref('stg_environment') }}
),

-- Infers each series' time step from its dates if the files do not give one. Services such as
-- ERDDAP label monthly and yearly values with a full date.
series_steps as (
    select
        series_key,
        min(series) as series,
        case
            when count(step) > 0 then max(step)
            when count(*) = 1 then 'day'
            when count(distinct year(period_start)) = count(*) then 'year'
            when
                count(distinct date_trunc('month', period_start)) = count(*)
                and (
                    max(day(period_start)) - min(day(period_start)) <= 3
                    or bool_and(period_start = last_day(period_start))
                )
                then 'month'
            else 'day'
        end as step
    from readings
    group by series_key
)

select
    series_steps.series,
    readings.series_key,
    coalesce(readings.step, series_steps.step) as step,
    case coalesce(readings.step, series_steps.step)
        when 'year' then date_trunc('year', readings.period_start)
        when 'month' then date_trunc('month', readings.period_start)
        else readings.period_start
    end::date as date,
    year(readings.period_start)::integer as year,
    readings.value,
    readings.unit,
    readings.is_reconstructed,
    readings.is_extrapolated
from readings
inner join series_steps using (series_key)
order by all
