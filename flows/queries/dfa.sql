-- The input of the dfa model: one row per stock and brood year.
select
    stock,
    species,
    stocks.region,
    broods.brood_year,
    broods.spawners,
    broods.recruits
from marts.brood_years as broods
inner join marts.stocks as stocks using (stock, species)
order by all
