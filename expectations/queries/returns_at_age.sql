-- One row per stock and return year, comparing the sum of its fish by age with its run.
select
    stock,
    species,
    year,
    max(runs.run) as run,
    sum(returns.fish) as fish_at_age,
    coalesce(abs(sum(returns.fish) - max(runs.run)) / greatest(1, max(runs.run)), 1) as fish_lost,
    max(returns.age_source) as age_source,
    max(returns.age_source) = 'harvest' as aged_by_harvest_alone
from marts.returns_at_age as returns
left join marts.annual_runs as runs using (stock, species, year)
group by stock, species, year
