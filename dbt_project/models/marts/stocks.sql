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
    longitude
from {{ ref('int_stocks') }}
order by stock, species
