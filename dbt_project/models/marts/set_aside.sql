with stocks as (
    select * from {{ ref('int_stocks') }}
),

runs as (
    select
        stocks.stock_key,
        runs.*
    from {{ ref('int_runs') }} as runs
    inner join stocks using (stock, species)
    where runs.problem is not null
),

seasons as (
    select
        stocks.stock,
        seasons.*,
        format('its {} counts add up to {:,.0f}', seasons.life_stage, seasons.total) as problem
    from {{ ref('int_negative_seasons') }} as seasons
    inner join stocks using (stock_key, species)
),

broods as (
    select distinct
        stocks.stock_key,
        stock,
        species,
        returns.brood_year as year,
        returns.problem,
        returns.source
    from {{ ref('int_tag_returns') }} as returns
    inner join stocks using (stock, species)
    where returns.problem is not null
),

daily_rows as (
    select
        given.*,
        {{ season_year('given.date', 'stocks.season_start') }} as year
    from {{ source('raw', 'weir_counts') }} as given
    inner join stocks using (stock_key, species)
),

run_rows as (
    select * from {{ source('raw', 'escapement') }}
    union all by name
    select * from {{ source('raw', 'annual_counts') }}
    where life_stage = 'adult'
    union all by name
    select * from daily_rows
    where life_stage = 'adult'
),

tag_rows as (
    select
        *,
        'supplied' as source
    from {{ source('raw', 'cwt_returns') }}
    where status != 'outranked'
    union all by name
    select
        *,
        'built' as source
    from {{ ref('int_tag_codes') }}
),

-- Each thing that was set aside, beside every raw row that it rests on.
raw_rows as (
    select
        'run' as subject,
        runs.stock,
        species,
        year,
        runs.problem,
        given.file_id,
        given.source_row
    from runs
    inner join run_rows as given using (stock_key, species, year)
    where
        given.status != 'outranked'
        and (given.life_stage is null or runs.escapement_source != 'escapement')
    union all by name
    select
        'season' as subject,
        seasons.stock,
        species,
        seasons.year,
        seasons.problem,
        given.file_id,
        given.source_row
    from seasons
    inner join daily_rows as given using (stock_key, species, life_stage, year)
    where given.status != 'outranked' and given.count < 0
    union all by name
    select
        'tagged brood' as subject,
        broods.stock,
        species,
        broods.year,
        broods.problem,
        given.file_id,
        given.source_row
    from broods
    inner join tag_rows as given using (stock_key, species, source)
    where given.brood_year = broods.year
    union all by name
    select
        'age range' as subject,
        stocks.stock,
        species,
        'its min_age is above its max_age' as problem,
        given.file_id,
        given.source_row
    from stocks
    inner join {{ source('raw', 'stocks') }} as given using (species)
    where
        stocks.has_crossed_ages
        and given.stock_key in (stocks.stock_key, stocks.base_key)
        and coalesce(given.min_age, given.max_age) is not null
    union all by name
    select
        'goal' as subject,
        stocks.stock,
        species,
        'its goal_lower is above its goal_upper' as problem,
        given.file_id,
        given.source_row
    from stocks
    inner join {{ source('raw', 'stocks') }} as given using (stock_key, species)
    where stocks.has_crossed_goal and coalesce(given.goal_lower, given.goal_upper) is not null
    union all by name
    select
        'series' as subject,
        series.series,
        series.problem,
        given.file_id,
        given.source_row
    from {{ ref('int_series') }} as series
    inner join {{ source('raw', 'environment') }} as given using (series_key)
    where series.problem is not null and given.status != 'outranked'
)

select
    raw_rows.subject,
    raw_rows.stock,
    raw_rows.species,
    raw_rows.series,
    raw_rows.year::integer as year,
    raw_rows.problem,
    file_id,
    files.path,
    min(raw_rows.source_row) as source_row
from raw_rows
inner join {{ source('ops', 'files') }} as files using (file_id)
where files.in_use
group by all
order by all
