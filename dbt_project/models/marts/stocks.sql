select
    stock,
    species,
    region,
    habitat_ha,
    ocean_entry_lag,
    min_age,
    max_age,
    goal_lower,
    goal_upper,
    latitude,
    longitude,
    season_start,
    run_timing,
    base_stock
from {{ ref('int_stocks') }}
order by stock, species
