-- A row a stock, for the summary.
with spawners as (
    select
        stock,
        species,
        brood_year as year,
        spawners,
        max(brood_year) over (partition by stock, species) as last_year
    from marts.brood_years
    where spawners is not null
),

recent as (
    select
        stock,
        species,
        max(year) as latest_year,
        arg_max(spawners, year) as latest_spawners,
        case
            when count(*) filter (where spawners > 0) >= 5
                then exp(regr_slope(ln(nullif(spawners, 0)), year)) - 1
        end as trend
    from spawners
    where year > last_year - 12
    group by stock, species
),

verdicts as (
    select
        stock,
        species,
        first(verdict order by analysis) filter (where subject = 'status') as status,
        first(verdict order by analysis) filter (where subject = 'goal') as goal
    from results.verdicts
    group by stock, species
),

figures as (
    select
        stock,
        species,
        first(estimate order by analysis) filter (where term = 's_msy') as s_msy,
        first(estimate order by analysis) filter (where term = 'forecast') as forecast,
        first(estimate order by analysis) filter (where term = 'forecast_year') as forecast_year
    from results.estimates
    where selected
    group by stock, species
)

select
    stock,
    species,
    stocks.region,
    verdicts.status,
    verdicts.goal,
    round(100 * recent.trend, 1) + 0 as trend_percent,
    recent.latest_year,
    recent.latest_spawners,
    figures.s_msy,
    figures.forecast_year,
    figures.forecast
from marts.stocks as stocks
left join recent using (stock, species)
left join verdicts using (stock, species)
left join figures using (stock, species)
order by recent.latest_year desc nulls last, verdicts.status is null asc, stock asc, species asc
