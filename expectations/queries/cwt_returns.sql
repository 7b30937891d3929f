-- One row per tagged brood and age, with the smaller of its two counts.
select
    stock,
    species,
    brood_year,
    age,
    least(released, recovered) as least_fish
from marts.cwt_returns
