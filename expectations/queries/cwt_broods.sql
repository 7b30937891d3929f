-- One row per tagged brood, with the excess of recovered fish over released fish.
select
    stock,
    species,
    brood_year,
    released,
    recovered_so_far,
    recovered_so_far - released as excess,
    ocean_entry_year,
    ocean_entry_share,
    flag
from marts.cwt_broods
