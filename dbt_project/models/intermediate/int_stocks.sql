with names as (
    select
        stock_key,
        species,
        first(stock order by precedence asc, is_first desc, stock asc) as stock
    from {{ ref('int_mentions') }}
    group by stock_key, species
),

given as (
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

tagged as (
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
        given.* exclude (stock_key, species, region),
        coalesce(given.region, tagged.region) as region
    from names
    left join given using (stock_key, species)
    left join tagged using (stock_key, species)
)

select
    * exclude (region),
    min(region) over (partition by lower(region)) as region
from described
