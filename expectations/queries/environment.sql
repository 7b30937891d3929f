-- One row per series, with its repeated dates and how many time steps or units it has.
select
    series_key,
    min(series) as series,
    count(*) - count(distinct date) as n_repeated_dates,
    greatest(count(distinct step), count(distinct lower(unit))) as n_conventions,
    string_agg(distinct step, ', ') as steps,
    string_agg(distinct unit, ', ') as units,
    bool_or(unit is not null) and bool_or(unit is null and value is not null) as lacks_some_units
from marts.environment
group by series_key
