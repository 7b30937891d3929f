with stocks as (
    select * from {{ ref('int_stocks') }}
),

run_years as (
    select * from {{ ref('cwt_run_years') }}
    where is_used
),

-- Returns that the user supplied already summed. A NULL age means the total of all ages.
supplied as (
    select
        stock_key,
        species,
        brood_year,
        total_age as age,
        max(released) as released,
        case when count(recovered) = count(*) then sum(recovered order by recovered) end
            as recovered
    from {{ ref('stg_cwt_returns') }}
    group by all
),

-- Returns summed from RMIS recovery records.
recoveries as (
    select
        stock_key,
        release_species as species,
        brood_year,
        age,
        sum(recovered)::double as recovered,
        sum(case when is_escapement then 0 else recovered end)::double as recovered_catch,
        sum(case when is_escapement then recovered else 0 end)::double as recovered_escapement
    from {{ ref('int_tag_recoveries') }}
    cross join {{ source('settings', 'general') }} as general
    where
        is_counted
        and stock_key is not null
        and coalesce(run_year <= general.last_whole_year, true)
    group by all
),

-- What each file says that a brood's release was.
stated_releases as (
    select
        stock_key,
        species,
        brood_year,
        file_id,
        max(released) as released
    from {{ source('raw', 'cwt_returns') }}
    where status != 'outranked'
    group by all
),

disputed as (
    select
        stock_key,
        species,
        brood_year,
        format('its files say that {:,.0f} and {:,.0f} were released', min(released), max(released))
            as dispute
    from stated_releases
    group by all
    having min(released) != max(released)
),

supplied_broods as (
    select
        stock_key,
        species,
        brood_year,
        max(released) as released,
        count(age) = 0 as is_total,
        min(min(age)) over (partition by stock_key, species) as youngest,
        max(max(age)) over (partition by stock_key, species) as oldest,
        'supplied' as source
    from supplied
    group by stock_key, species, brood_year
),

-- A supplied brood replaces the one built from RMIS records. Built broods get a default age range
-- for their species.
all_broods as (
    select * from supplied_broods
    union all by name
    select
        stock_key,
        species,
        built.brood_year,
        built.released,
        false as is_total,
        2 as youngest,
        case species when 'coho' then 4 when 'pink' then 2 else 6 end as oldest,
        'built' as source
    from {{ ref('int_tag_broods') }} as built
    anti join supplied_broods using (stock_key, species, brood_year)
),

-- An age range in the stocks file overrides the default.
broods as (
    select
        all_broods.*,
        stocks.stock,
        disputed.dispute,
        coalesce(stocks.min_age, least(all_broods.youngest, stocks.max_age)) as min_age,
        coalesce(stocks.max_age, greatest(all_broods.oldest, stocks.min_age)) as max_age
    from all_broods
    inner join stocks using (stock_key, species)
    left join disputed using (stock_key, species, brood_year)
),

observed as (
    select
        *,
        'supplied' as source
    from supplied
    union all by name
    select
        *,
        'built' as source
    from recoveries
),

-- Every age in a brood's range, and any other age at which fish were recovered.
ages as (
    select
        stock_key,
        species,
        brood_year,
        source,
        unnest(generate_series(min_age, max_age))::integer as age
    from broods
    where not is_total
    union
    select
        stock_key,
        species,
        brood_year,
        source,
        age
    from observed
),

returns_by_age as (
    select
        broods.stock,
        broods.species,
        broods.brood_year,
        ages.age,
        broods.released,
        -- An age with no recoveries counts as zero only if its run year has been loaded.
        case when broods.source = 'built' and run_years.run_year is not null then 0 end
            as default_recovered,
        coalesce(observed.recovered, default_recovered) as recovered,
        coalesce(observed.recovered_catch, default_recovered) as recovered_catch,
        coalesce(observed.recovered_escapement, default_recovered) as recovered_escapement,
        broods.is_total or ages.age between broods.min_age and broods.max_age as in_age_range,
        broods.source,
        broods.dispute
    from broods
    inner join ages using (stock_key, species, brood_year, source)
    left join observed
        on
            broods.stock_key = observed.stock_key
            and broods.species = observed.species
            and broods.brood_year = observed.brood_year
            and broods.source = observed.source
            and ages.age is not distinct from observed.age
    left join run_years
        on broods.species = run_years.species and broods.brood_year + ages.age = run_years.run_year
)

select
    * exclude (default_recovered, dispute),
    released is not null
    and bool_and(recovered is not null or not in_age_range) over brood as is_complete,
    case
        when dispute is not null then dispute
        when sum(recovered order by age) over brood > released
            then format(
                'more tagged fish were recovered ({:,.1f}) than released ({:,.0f})',
                sum(recovered order by age) over brood, released
            )
    end as problem
from returns_by_age
window brood as (partition by stock, species, brood_year)
