select
    series_key,
    period_start,
    min(series) as series,
    max(value) as value,
    max(unit) as unit,
    -- NULL for a value with a full date. Its step is inferred later, from the whole series.
    max(case when month is not null then 'month' when year is not null then 'year' end) as step,
    false as is_reconstructed,
    false as is_extrapolated,
    max(qualifiers) as qualifiers
from {{ source('raw', 'environment') }}
where status != 'outranked'
group by series_key, period_start
union all
select
    series_key,
    date as period_start,
    series,
    value,
    unit,
    'day' as step,
    is_reconstructed,
    is_extrapolated,
    null as qualifiers
from {{ source('raw', 'reconstructed') }}
