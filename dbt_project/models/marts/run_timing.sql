with bounded as (
    select
        *,
        min(date) filter (where count is not null) over season as opens,
        max(date) filter (where count is not null) over season as closes
    from {{ ref('daily_counts') }}
    window season as (partition by stock, species, life_stage, year)
),

missed as (
    select
        stock,
        species,
        life_stage,
        year,
        count(*)::integer as n_days
    from bounded
    where count is null and date between opens and closes
    group by all
),

days as (
    select
        *,
        sum(count) over (season order by date) as passed,
        sum(count) over season as total
    from {{ ref('daily_counts') }}
    where count is not null
    window season as (partition by stock, species, life_stage, year)
),

seasons as (
    select
        stock,
        species,
        life_stage,
        year,
        max(total) as total,
        count(counted)::integer as days_counted,
        count(filled)::integer as days_filled,
        coalesce(sum(filled) / nullif(max(total), 0), 0) as filled_share,
        min(date) as first_date,
        min(date) filter (where total > 0 and 20 * passed >= total) as date_05,
        min(date) filter (where total > 0 and 2 * passed >= total) as median_date,
        min(date) filter (where total > 0 and 20 * passed >= 19 * total) as date_95,
        max(date) as last_date
    from days
    group by stock, species, life_stage, year
),

compared as (
    select
        *,
        year = max(year) over run as is_latest,
        count(date_95) over earlier as n_earlier,
        median(dayofyear(date_95)) over earlier as usual_end
    from seasons
    window
        run as (partition by stock, species, life_stage),
        earlier as (run order by year rows between unbounded preceding and 1 preceding)
)

select
    compared.* exclude (is_latest, n_earlier, usual_end),
    compared.filled_share > 0.5 as is_mostly_filled,
    coalesce(missed.n_days, 0) as days_missed,
    compared.is_latest and (
        general.built_on - compared.last_date between -1 and 7
        or (compared.n_earlier >= 3 and dayofyear(compared.last_date) < compared.usual_end)
        or (
            compared.n_earlier < 3 and compared.year = year(general.built_on)
            and general.built_on - compared.last_date between -1 and 30
        )
    ) as is_partial
from compared
cross join {{ source('settings', 'general') }} as general
left join missed using (stock, species, life_stage, year)
order by all
