-- The input of the recolonization model: one row per stock and year. Every stock also has a row for
-- each year of the flow series, because the model needs the long-run mean flow.

-- The mean flow within the window in each year.
with readings as (
    select
        year,
        avg(value order by date) as flow,
        count(value) as n_values
    from marts.environment
    where
        series_key = lower(trim(getvariable('flow_series')::varchar))
        and case step
            when 'day'
                then
                    strftime(date, '%m-%d')
                    between getvariable('flow_window')[1] and getvariable('flow_window')[2]
            when 'month'
                then
                    strftime(date, '%m')
                    between left(getvariable('flow_window')[1], 2)
                    and left(getvariable('flow_window')[2], 2)
            else true
        end
    group by year
),

stocks as (
    select distinct
        stock,
        species
    from marts.annual_runs
),

-- Keeps the years that have at least 90% as many values as the fullest year.
flows as (
    select
        stocks.stock,
        stocks.species,
        readings.year,
        readings.flow
    from readings
    cross join stocks
    qualify readings.n_values >= 0.9 * max(readings.n_values) over ()
)

select
    stock,
    species,
    year,
    case when not runs.is_partial then runs.escapement end as escapement,
    runs.harvest_rate,
    runs.hatchery_fraction,
    flows.flow
from marts.annual_runs as runs
full join flows using (stock, species, year)
order by all
