-- The input of the cwt_survival model: one row per tagged brood and age.
select
    stock,
    species,
    stocks.region,
    brood_year,
    returns.age,
    returns.released,
    returns.recovered,
    returns.in_age_range,
    coalesce(brood_year + stocks.ocean_entry_lag, broods.ocean_entry_year) as ocean_entry_year,
    broods.flag
from marts.cwt_returns as returns
inner join marts.cwt_broods as broods using (stock, species, brood_year)
inner join marts.stocks as stocks using (stock, species)
order by all
