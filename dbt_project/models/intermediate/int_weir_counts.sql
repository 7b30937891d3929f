{{ config(materialized='view') }}

select
    counts.*,
    {{ season_year('counts.date', 'stocks.season_start') }} as year
from {{ ref('stg_weir_counts') }} as counts
inner join {{ ref('int_stocks') }} as stocks using (stock_key, species)
