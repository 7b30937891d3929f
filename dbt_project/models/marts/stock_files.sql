with stocks as (
    select * from {{ ref('int_stocks') }}
),

mentions as (
    select
        stock_key,
        species,
        kind,
        file_id
    from {{ ref('int_mentions') }}
    union
    select
        stock_key,
        release_species as species,
        'cwt_recoveries' as kind,
        file_id
    from {{ ref('int_tag_recoveries') }}
    union
    select
        stock_key,
        species,
        'forecasts' as kind,
        file_id
    from {{ source('raw', 'forecasts') }}
    where status != 'outranked'
)

select
    stocks.stock,
    stocks.species,
    mentions.kind,
    mentions.file_id
from mentions
inner join stocks using (stock_key, species)
