-- Equation numbers refer to Manhard et al. (2017).
with definitions as (
    select * from {{ source('settings', 'covariates') }}
    where type != 'window'
),

stocks as (
    select * from {{ ref('int_stocks') }}
),

-- Daily counts from complete seasons only.
days as (
    select
        counts.*,
        stocks.base_stock
    from {{ ref('daily_counts') }} as counts
    inner join stocks using (stock, species)
    inner join {{ ref('run_timing') }} as timing using (stock, species, life_stage, year)
    where counts.count is not null and not timing.is_partial
),

readings as (
    select * from {{ ref('environment') }}
    where step = 'day' and value is not null
),

-- For each covariate, the daily count of the life stage whose timing it depends on.
passages as (
    select
        definitions.covariate,
        definitions.type,
        definitions.series_key,
        definitions.quantile,
        definitions.days,
        definitions.min_coverage,
        stock,
        species,
        days.year,
        days.date,
        sum(days.count) as count
    from days
    inner join stocks using (stock, species)
    inner join definitions
        on
            definitions.region_key in ('', lower(stocks.region))
            and case
                when definitions.type != 'overlap' then days.life_stage = definitions.life_stage
                when definitions.juvenile_stage is null
                    then days.life_stage in ('fry', 'parr', 'smolt')
                else days.life_stage = definitions.juvenile_stage
            end
    group by all
),

running_totals as (
    select
        *,
        sum(count) over (season order by date) as passed,
        sum(count) over season as total
    from passages
    window season as (partition by covariate, stock, species, year)
),

-- Adds the first date on which the running total reached the covariate's quantile of the season.
timed_days as (
    select
        *,
        min(date) filter (where total > 0 and passed >= quantile * total - 1e-9)
            over (partition by covariate, stock, species, year) as quantile_date
    from running_totals
),

seasons as (
    select distinct
        covariate,
        type,
        stock,
        species,
        year,
        quantile_date
    from timed_days
    where quantile_date is not null
),

-- The series' mean over each day of passage and the days after it (eq. 5).
daily_exposures as (
    select
        timed_days.covariate,
        timed_days.stock,
        timed_days.species,
        timed_days.year,
        timed_days.date,
        timed_days.count,
        timed_days.min_coverage,
        avg(readings.value order by readings.date) as value,
        count(readings.value) / max(timed_days.days + 1) as coverage,
        avg(readings.is_reconstructed::integer) as reconstructed_share
    from timed_days
    left join readings
        on
            timed_days.series_key = readings.series_key
            and readings.date between timed_days.date and timed_days.date + timed_days.days
    where
        timed_days.type = 'exposure'
        and timed_days.date <= timed_days.quantile_date
        and timed_days.count > 0
    group by all
),

-- The mean exposure over those days, weighted by the fish that passed on each (eq. 6).
exposures as (
    select
        covariate,
        stock,
        species,
        year,
        sum(count * coverage) / sum(count) as coverage,
        weighted_avg(reconstructed_share, count) as reconstructed_share,
        case
            when sum(count * coverage) / sum(count) >= max(min_coverage) - 1e-9
                then weighted_avg(value, count)
        end as value
    from daily_exposures
    group by covariate, stock, species, year
),

-- The fish of the other species that were counted up to `days` after the quantile date.
overlaps_counted as (
    select
        seasons.covariate,
        seasons.stock,
        seasons.species,
        seasons.year,
        sum(
            case
                when others.date <= seasons.quantile_date + definitions.days then others.count
                else 0
            end
        ) as value,
        1 as coverage
    from seasons
    inner join stocks using (stock, species)
    inner join definitions using (covariate)
    inner join days as others
        on
            seasons.year = others.year
            and definitions.other_species = others.species
            and definitions.life_stage = others.life_stage
            and coalesce(definitions.other_stock_key, lower(stocks.base_stock))
            in (lower(others.stock), lower(others.base_stock))
    group by all
)

select * from exposures
union all by name
select * from overlaps_counted
union all by name
select
    covariate,
    stock,
    species,
    year,
    {{ season_day('quantile_date', 'year') }} as value,
    1 as coverage
from seasons
where type = 'run_date'
