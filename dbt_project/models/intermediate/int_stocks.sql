-- One spelling per stock, from the kind of file with the lowest precedence.
with names as (
    select
        stock_key,
        species,
        first(stock order by precedence asc, is_first desc, stock asc) as stock
    from {{ ref('int_mentions') }}
    group by stock_key, species
),

from_stocks_files as (
    select * from {{ ref('stg_stocks') }}
),

released_by_region as (
    select
        stock_key,
        species,
        region,
        sum(released) as released
    from {{ ref('int_tag_codes') }}
    where region is not null
    group by all
),

-- The region in which most of a stock's tagged fish were released.
tag_regions as (
    select
        stock_key,
        species,
        first(region order by released desc, region asc) as region
    from released_by_region
    group by stock_key, species
),

described as (
    select
        names.*,
        from_stocks_files.* exclude (stock_key, species, region),
        coalesce(from_stocks_files.region, tag_regions.region) as region
    from names
    left join from_stocks_files using (stock_key, species)
    left join tag_regions using (stock_key, species)
)

select
    * exclude (region, min_age, max_age, goal_lower, goal_upper),
    -- No single file can give such a range, but two can.
    coalesce(described.min_age > described.max_age, false) as has_crossed_ages,
    case when not has_crossed_ages then described.min_age end as min_age,
    case when not has_crossed_ages then described.max_age end as max_age,
    coalesce(described.goal_lower > described.goal_upper, false) as has_crossed_goal,
    case when not has_crossed_goal then described.goal_lower end as goal_lower,
    case when not has_crossed_goal then described.goal_upper end as goal_upper,
    -- Regions that differ only in case get one spelling.
    min(region) over (partition by lower(region)) as region
from described
