with readings as (
    select * from {{ ref('stg_environment') }}
),

-- Infers each series' time step from its dates if the files do not give one. Services such as
-- ERDDAP label monthly and yearly values with a full date.
steps as (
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
        end as series_step,
        case series_step
            when 'year' then count(distinct year(period_start))
            when 'month' then count(distinct date_trunc('month', period_start))
            else count(distinct period_start)
        end < count(*) or count(distinct step) > 1 as mixes_steps,
        list(distinct lower(unit) order by lower(unit)) filter (where unit is not null) as units
    from readings
    group by series_key
)

select
    series_key,
    series,
    series_step as step,
    case
        when mixes_steps then 'its files give it at different time steps'
        when len(units) > 1 then 'its files give it in ' || array_to_string(units, ' and in ')
    end as problem
from steps
