select
    series.series,
    readings.series_key,
    series.step,
    date_trunc(series.step, readings.period_start)::date as date,
    year(readings.period_start)::integer as year,
    readings.value,
    readings.unit,
    readings.is_reconstructed,
    readings.is_extrapolated,
    readings.qualifiers
from {{ ref('stg_environment') }} as readings
inner join {{ ref('int_series') }} as series using (series_key)
where series.problem is null
order by all
