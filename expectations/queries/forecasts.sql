-- One row per stock that has forecasts by others, with the number of its runs that are known.
with named as (
    select distinct
        stock,
        species
    from marts.forecasts
)

select
    stock,
    species,
    count(runs.run) as n_runs
from named
left join marts.whole_runs as runs using (stock, species)
group by all
