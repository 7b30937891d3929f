with stocks as (
    select * from {{ ref('int_stocks') }}
)

select
    stocks.stock,
    surveys.* exclude (stock_key)
from {{ ref('stg_juvenile_surveys') }} as surveys
inner join stocks using (stock_key, species)
order by all
