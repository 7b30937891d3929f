-- The input of the stock_recruit model: one row per stock and brood year.
with runs as (
    select
        *,
        year as brood_year
    from marts.annual_runs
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
    coalesce(broods.source = 'built' and runs.is_harvest_taken_as_natural, false)
        as is_harvest_taken_as_natural,
    runs.cv,
    runs.harvest_rate,
    coalesce(runs.escapement_source = 'weir_counts', false) as is_weir_count,
    stocks.goal_lower,
    stocks.goal_upper,
    generations.generation
from marts.brood_years as broods
inner join marts.stocks as stocks using (stock, species)
left join runs using (stock, species, brood_year)
left join marts.generation_times as generations using (stock, species)
order by all
