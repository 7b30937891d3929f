-- One spelling per stock, from the kind of file with the lowest precedence.
with spellings as (
    select
        stock_key,
        species,
        first(stock order by precedence asc, is_first desc, stock asc) as stock,
        max(run_timing) as run_timing,
        -- The base of a run such as "Twin River (spring)" is "Twin River".
        first(base_stock order by precedence, base_stock) filter (where base_stock is not null)
            as run_of,
        bool_or(kind != 'stocks') as has_data
    from {{ ref('int_mentions') }}
    group by stock_key, species
),

-- A row of the stocks file that only describes the runs of a stock is no stock itself.
names as (
    select
        spellings.* exclude (run_of, has_data),
        coalesce(spellings.run_of, spellings.stock) as base_stock,
        case
            when spellings.run_of is null then spellings.stock_key
            else left(spellings.stock_key, -length(' (' || spellings.run_timing || ')'))
        end as base_key
    from spellings
    anti join spellings as runs
        on
            not spellings.has_data
            and runs.run_of is not null
            and spellings.species = runs.species
            and spellings.stock_key || ' (' || runs.run_timing || ')' = runs.stock_key
),

-- A run takes what its own row leaves blank from its base's row, except for the goal.
from_stocks_files as (
    select
        names.stock_key,
        names.species,
        {% for name in [
            'region', 'habitat_ha', 'ocean_entry_lag', 'min_age', 'max_age', 'latitude',
            'longitude', 'season_start'
        ] %}
            coalesce(own.{{ name }}, base.{{ name }}) as {{ name }},
        {% endfor %}
        own.goal_lower,
        own.goal_upper
    from names
    left join {{ ref('stg_stocks') }} as own using (stock_key, species)
    left join {{ ref('stg_stocks') }} as base
        on names.base_key = base.stock_key and names.species = base.species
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
