select
    stock_key,
    species,
    year,
    forecaster_key,
    min(stock) as stock,
    min(source) as source,
    max(forecast) as forecast,
    max(lower) as lower,
    max(upper) as upper
from {{ source('raw', 'forecasts') }}
where status != 'outranked'
group by all
