-- An age that is blank in every year is an unused column, not a gap.
with used_ages as (
    select *
    from {{ ref('int_ages') }}
    qualify count(value) over (partition by stock, species, component, age) > 0
),

-- A sample is all the ages of one stock, year and component.
samples as (
    select
        *,
        (sum(value::decimal(28, 12)) over one_sample)::double as total,
        (sum(value::decimal(28, 12)) filter (where not is_left_out) over one_sample)::double
            as kept,
        count(*) filter (where value is null and not is_left_out) over one_sample as n_blank,
        max(sample_size) over one_sample * kept / nullif(total, 0) as n_aged
    from used_ages
    window one_sample as (partition by stock, species, year, component)
)

select
    stock,
    species,
    year,
    component,
    age as age_class,
    total_age,
    coalesce(value, 0) as value,
    kept,
    n_aged
from samples
where
    kept > 0
    and not is_left_out
    -- A sample with a blank age is usable only if its other ages add up to about 1 or 100.
    and (n_blank = 0 or abs(total - 1) <= 0.015 or abs(total - 100) <= 1.5)
