with stocks as (
    select * from {{ ref('int_stocks') }}
),

runs as (
    select * from {{ ref('int_runs') }}
),

-- A sample is all the ages of one stock, year and component. One from a year without a run
-- follows the stock's other years.
samples as (
    select
        stock,
        species,
        ages.* exclude (stock_key, species),
        stocks.min_age,
        runs.jack_share,
        coalesce(
            runs.excludes_jacks,
            bool_or(runs.excludes_jacks) over (partition by stock, species),
            false
        ) as excludes_jacks,
        try_cast(split_part(ages.age, '.', 2) as integer) as sea_age,
        ages.value / nullif(sum(ages.value) over (partition by stock, species, year, component), 0)
            as share
    from {{ ref('stg_ages') }} as ages
    inner join stocks using (stock_key, species)
    left join runs using (stock, species, year)
),

-- Total age 3 is a jack in Chinook salmon that go to sea as yearlings, and an adult in the others.
-- It is taken as a jack if no younger fish was aged, and its share is near the counted jacks'.
third_years as (
    select
        stock,
        species,
        not bool_or(total_age < 3 and value > 0) and coalesce(
            abs(1 - (
                sum(share) filter (where total_age = 3 and jack_share is not null)
                / nullif(sum(jack_share) filter (where total_age = 3), 0)
            )) < 0.25,
            false
        ) as are_jacks
    from samples
    group by stock, species
)

select
    samples.* exclude (min_age, jack_share, excludes_jacks, sea_age, share),
    samples.excludes_jacks and coalesce(
        case
            when samples.total_age < samples.min_age then true
            when species = 'coho' then coalesce(samples.sea_age = 0, samples.total_age <= 2)
            when species not in ('chinook', 'sockeye', 'chum') then false
            when samples.sea_age is not null then samples.sea_age <= 1
            when samples.total_age != 3 or species = 'chum' then samples.total_age <= 2
            when samples.min_age is not null then false
            else species = 'sockeye' or third_years.are_jacks
        end,
        false
    ) as is_left_out
from samples
inner join third_years using (stock, species)
