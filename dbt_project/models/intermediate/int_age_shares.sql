with stocks as (
    select * from {{ ref('int_stocks') }}
),

-- An age that is blank in every year is an unused column, not a gap.
used_ages as (
    select *
    from {{ ref('stg_ages') }}
    qualify count(value) over (partition by stock_key, species, component, age) > 0
),

-- A sample is all the ages of one stock, year and component.
samples as (
    select
        *,
        (sum(value::decimal(28, 12)) over one_sample)::double as total,
        count(*) over one_sample - count(value) over one_sample as n_blank
    from used_ages
    window one_sample as (partition by stock_key, species, year, component)
)

select
    stocks.stock,
    stocks.species,
    samples.year,
    samples.component,
    samples.total_age as age,
    sum(coalesce(samples.value, 0) order by samples.age) / max(samples.total) as share
from samples
inner join stocks using (stock_key, species)
where
    samples.total > 0
    -- A sample with a blank age is usable only if its other ages add up to about 1 or 100.
    and (samples.n_blank = 0 or abs(samples.total - 1) <= 0.015 or abs(samples.total - 100) <= 1.5)
group by all
