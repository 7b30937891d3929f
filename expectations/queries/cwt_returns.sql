select
    stock,
    species,
    brood_year,
    age,
    least(released, recovered) as least_fish
from marts.cwt_returns
