-- The input of the in_season model: one row per stock and day.

-- Each year's preseason forecast, which used only earlier years. If several analyses forecast a
-- stock, the first by name is used.
with forecasts as (
    select
        stock,
        species,
        year,
        arg_min(estimate, analysis) as preseason
    from results.series
    where quantity = 'forecast' and candidate = 'combined' and getvariable('life_stage') = 'adult'
    group by stock, species, year
)

select
    stock,
    species,
    days.date,
    year,
    days.count,
    days.known_on,
    coalesce(timing.is_partial, true) as is_partial,
    stocks.goal_lower,
    stocks.season_start,
    forecasts.preseason
from marts.daily_counts as days
inner join marts.stocks as stocks using (stock, species)
left join marts.run_timing as timing using (stock, species, life_stage, year)
left join forecasts using (stock, species, year)
where life_stage = getvariable('life_stage')
order by all
