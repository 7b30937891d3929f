-- One row per pair of measured series with at least eight distinct values in common on the same
-- dates, and the share of their common dates on which they are equal. Zeros are left out.
with readings as (
    select * from marts.environment
    where value != 0 and series_key not in (select series_key from settings.flow_models)
),

alike as (
    select
        one.series,
        other.series as other_series,
        count(*) as n_equal
    from readings as one
    inner join readings as other using (date, value)
    where one.series < other.series
    group by all
    having count(distinct value) >= 8
)

select
    alike.*,
    alike.n_equal / count(*) as share_equal
from alike
inner join readings as one on alike.series = one.series
inner join readings as other on alike.other_series = other.series and one.date = other.date
group by alike.series, alike.other_series, alike.n_equal
