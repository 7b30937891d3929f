select
    stock_key,
    species,
    max(region) as region,
    max(habitat_ha) as habitat_ha,
    max(ocean_entry_lag) as ocean_entry_lag,
    max(min_age) as min_age,
    max(max_age) as max_age,
    max(goal_lower) as goal_lower,
    max(goal_upper) as goal_upper,
    max(latitude) as latitude,
    max(longitude) as longitude,
    max(season_start) as season_start
from {{ source('raw', 'stocks') }}
where status != 'outranked'
group by all
