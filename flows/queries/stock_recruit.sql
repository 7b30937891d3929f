select
    stock,
    species,
    brood_year,
    spawners,
    recruits,
    is_harvest_unknown,
    has_filled_ages
from marts.brood_years
order by all
