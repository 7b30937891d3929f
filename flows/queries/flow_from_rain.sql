-- The input of the flow_from_rain model: one row per day, with its flow, rain and temperature.
select
    date,
    max(value) filter (where series_key = getvariable('flow')) as flow,
    max(value) filter (where series_key = getvariable('rain')) as rain,
    max(value) filter (where series_key = getvariable('temperature')) as temperature,
    max(unit) filter (where series_key = getvariable('flow')) as flow_unit,
    list(distinct file_id) as file_ids
from raw.environment
where
    series_key in (getvariable('flow'), getvariable('rain'), getvariable('temperature'))
    and date is not null
    and status != 'outranked'
group by date
order by date
