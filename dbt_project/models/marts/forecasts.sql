with stocks as (
    select * from {{ ref('int_stocks') }}
),

-- Sources that differ only in case get one spelling. A stock that no other file has keeps its own.
forecasts as (
    select
        coalesce(stocks.stock, given.stock) as stock,
        species,
        given.year,
        min(given.source) over (partition by given.forecaster_key) as source,
        given.forecast,
        given.lower,
        given.upper
    from {{ ref('stg_forecasts') }} as given
    left join stocks using (stock_key, species)
    where given.forecast is not null
)

select
    forecasts.*,
    runs.run
from forecasts
left join {{ ref('whole_runs') }} as runs using (stock, species, year)
order by all
