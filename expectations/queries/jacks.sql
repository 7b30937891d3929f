-- One row per stock of Chinook salmon whose runs have no jacks, and whose youngest fish were aged 3
-- without their years at sea. Such fish are jacks in some stocks, and adults in others.
with aged as (
    select
        lower(stock) as lower_stock,
        species
    from raw.ages
    where species = 'chinook' and status != 'outranked' and value > 0
    group by all
    having min(total_age) = 3 and bool_or(age = '3')
)

select
    stocks.stock,
    stocks.species,
    if(bool_or(returns.age = 3), 'adults', 'jacks') as age_3_taken_as
from marts.stocks as stocks
inner join marts.annual_runs as runs using (stock, species)
inner join marts.returns_at_age as returns using (stock, species, year)
inner join aged on lower(stocks.stock) = aged.lower_stock and stocks.species = aged.species
where stocks.min_age is null and runs.excludes_jacks
group by stocks.stock, stocks.species
