with stocks as (
    select * from {{ ref('int_stocks') }}
),

general as (
    select * from {{ source('settings', 'general') }}
),

-- The days that the files list, summed over origins and marks.
listed as (
    select
        stock_key,
        species,
        life_stage,
        year,
        date,
        sum(count::decimal(28, 8))::double as listed_count,
        true as is_listed
    from {{ ref('int_weir_counts') }}
    group by all
),

-- Every day from a season's first listed day to its last.
calendar as (
    select
        stock_key,
        species,
        life_stage,
        year,
        unnest(generate_series(min(date), max(date), interval 1 day))::date as date
    from listed
    anti join {{ ref('int_negative_seasons') }} using (stock_key, species, life_stage, year)
    group by stock_key, species, life_stage, year
),

-- A day that is not listed had no fish or was not counted, as the `absent_days` setting says.
days as (
    select
        calendar.*,
        listed.is_listed,
        case
            when listed.is_listed then listed.listed_count
            when general.absent_days = 'no_fish' then 0
        end as counted
    from calendar
    cross join general
    left join listed using (stock_key, species, life_stage, year, date)
),

-- The level at each edge of a gap is the mean of the two counted days on that side.
edges as (
    select
        *,
        case when counted is not null then date end as counted_on,
        (counted + coalesce(lag(counted) over season, counted)) / 2 as level_before,
        (counted + coalesce(lead(counted) over season, counted)) / 2 as level_after,
        counted_on + (lead(counted) over season is not null)::integer as level_known_on
    from days
    window season as (partition by stock_key, species, life_stage, year order by date)
),

-- For each day, the nearest counted day before it and after it, with their levels.
gaps as (
    select
        *,
        lag(counted_on ignore nulls) over season as opened,
        lead(counted_on ignore nulls) over season as closed,
        lag(level_before ignore nulls) over season as opening,
        lead(level_after ignore nulls) over season as closing,
        lead(level_known_on ignore nulls) over season as closing_known_on
    from edges
    window season as (partition by stock_key, species, life_stage, year order by date)
),

-- Fills short gaps with a straight line between those levels, for stocks whose settings ask for it.
interpolated as (
    select
        gaps.*,
        stocks.stock,
        case
            when
                gaps.counted is null
                and gaps.closed - gaps.opened - 1 <= general.max_gap_days
                and exists (
                    select 1
                    from {{ source('settings', 'fills') }} as fills
                    where
                        fills.subject = 'days'
                        and coalesce(fills.stock_key in (stocks.stock_key, stocks.base_key), true)
                )
                then greatest(
                    gaps.opening
                    + (gaps.closing - gaps.opening)
                    * (gaps.date - gaps.opened) / (gaps.closed - gaps.opened),
                    0
                )
        end as filled
    from gaps
    inner join stocks using (stock_key, species)
    cross join general
    where gaps.is_listed or gaps.counted is null
)

select
    stock,
    species,
    life_stage,
    year,
    date,
    coalesce(counted, filled) as count,
    counted,
    filled,
    case when filled is not null then 'interpolated' end as fill_method,
    case when filled is null then date else closing_known_on end as known_on
from interpolated
order by all
