-- The input of the stock_recruit model: one row per stock and brood year.
with runs as (
    select
        *,
        year as brood_year
    from marts.annual_runs
),

-- The generation time is the mean age of a stock's recruits.
generations as (
    select
        stock,
        species,
        round(weighted_avg(age, fish)) as generation
    from marts.recruits_at_age
    group by stock, species
)

select
    stock,
    species,
    brood_year,
    broods.spawners,
    broods.recruits,
    broods.is_harvest_unknown,
    broods.has_filled_ages,
    broods.has_filled_origins,
    coalesce(
        broods.source = 'built' and runs.hatchery_fraction > 0.1 and runs.harvest > 0
        and runs.natural_run > runs.run * (1 - runs.hatchery_fraction) + 1e-6,
        false
    ) as is_harvest_taken_as_natural,
    runs.cv,
    runs.harvest_rate,
    coalesce(runs.escapement_source = 'weir_counts', false) as is_weir_count,
    stocks.goal_lower,
    stocks.goal_upper,
    coalesce(generations.generation, round((stocks.min_age + stocks.max_age) / 2)) as generation
from marts.brood_years as broods
inner join marts.stocks as stocks using (stock, species)
left join runs using (stock, species, brood_year)
left join generations using (stock, species)
order by all
