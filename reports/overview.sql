-- One row per stock, with its status and main figures.

-- The known spawners of each stock, with its last year.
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

-- The latest spawners, and their yearly trend over the stock's last 12 years.
recent as (
    select
        stock,
        species,
        max(year) as latest_year,
        arg_max(spawners, year) as latest_spawners,
        list(spawners order by year) as recent_spawners,
        case
            when count(*) filter (where spawners > 0) >= 5
                then exp(regr_slope(ln(nullif(spawners, 0)), year)) - 1
        end as trend
    from spawners
    where year > last_year - 12
    group by stock, species
),

-- If several analyses cover a stock, the one that reaches the latest year is used. In a tie, a
-- state-space fit that gives it a status comes first, and its own before a pooled one.
ranked as (
    select
        verdicts.* exclude (analysis),
        case
            when fits.model != 'state_space' then 3
            when not bool_or(subject = 'status') over of_fit then 4
            when fits.stock is null then 2
            else 1
        end as precedence,
        fits.analysis
    from results.verdicts as verdicts
    inner join results.fits as fits using (fit_id)
    -- For pink salmon, use the selected brood line, because that is the one whose Smsy is shown.
    where selected is not false
    window of_fit as (partition by fit_id, verdicts.stock, verdicts.species)
),

verdicts as (
    select
        stock,
        species,
        arg_min(fit_id, place) filter (where subject = 'status') as fit_id,
        arg_min(fit_id, place) filter (where subject = 'long_term_ratio') as ratio_fit_id,
        arg_min(verdict, place) filter (where subject = 'status') as status,
        arg_min(year, place) filter (where subject = 'status') as status_year,
        arg_min(analysis, place) filter (where subject = 'status') as status_analysis,
        arg_min(verdict, place) filter (where subject = 'goal') as goal
    from (
        select
            *,
            row_number() over (order by year desc, precedence asc, analysis asc) as place
        from ranked
    ) as ordered
    group by stock, species
),

-- These fits base their status on mean recruits.
corrected as (
    select fit_id
    from results.fits
    where (options ->> 'corrected') = 'true'
),

by_fit as (
    select
        stock,
        species,
        analysis,
        fit_id,
        max(estimate) filter (
            where term = if(corrected.fit_id is null, 's_msy', 's_msy_corrected')
        ) as s_msy,
        max(estimate) filter (where term = 'p_status') as p_status,
        max(estimate) filter (where term = 'long_term_ratio') as long_term_ratio,
        max(estimate) filter (where term = 'three_generation_change') as three_generation_change,
        max(estimate) filter (where term = 'forecast') as forecast,
        max(estimate) filter (where term = 'forecast_year') as forecast_year
    from results.estimates
    left join corrected using (fit_id)
    where selected
    group by stock, species, analysis, fit_id
),

-- Each line of a fit's message is one caveat.
caveats as (
    select
        stock,
        species,
        sum(len(string_split(message, chr(10))))::integer as caveats
    from results.fits
    where status != 'skipped' and message is not null
    group by stock, species
),

-- The estimates to show, taken where possible from the same fit as the verdict.
figures as (
    select
        stock,
        species,
        first(by_fit.s_msy order by by_fit.fit_id is distinct from verdicts.fit_id, by_fit.analysis)
        filter (where by_fit.s_msy is not null) as s_msy,
        max(by_fit.p_status) filter (where by_fit.fit_id = verdicts.fit_id) as p_status,
        max(by_fit.long_term_ratio) filter (where by_fit.fit_id = verdicts.ratio_fit_id)
            as long_term_ratio,
        max(by_fit.three_generation_change) filter (where by_fit.fit_id = verdicts.ratio_fit_id)
            as three_generation_change,
        first(by_fit.forecast order by by_fit.forecast_year desc nulls last, by_fit.analysis asc)
            as forecast,
        first(by_fit.analysis order by by_fit.forecast_year desc, by_fit.analysis asc)
        filter (where by_fit.forecast is not null) as forecast_analysis,
        max(by_fit.forecast_year)::integer as forecast_year
    from by_fit
    left join verdicts using (stock, species)
    group by stock, species
)

select
    stock,
    species,
    verdicts.status,
    round(100 * if(figures.p_status > 0.99, 0.99, figures.p_status)) as chance_percent,
    verdicts.goal,
    caveats.caveats,
    round(100 * recent.trend, 1) + 0 as trend_percent,
    recent.latest_year,
    recent.latest_spawners,
    figures.s_msy,
    figures.forecast_year,
    figures.forecast,
    round(100 * figures.long_term_ratio) as percent_of_long_term,
    round(100 * figures.three_generation_change) + 0 as three_generation_percent,
    stocks.region,
    verdicts.status_year,
    verdicts.status_analysis,
    figures.p_status,
    figures.forecast_analysis,
    recent.recent_spawners,
    stocks.goal_lower,
    stocks.goal_upper,
    stocks.latitude,
    stocks.longitude
from marts.stocks as stocks
left join recent using (stock, species)
left join verdicts using (stock, species)
left join figures using (stock, species)
left join caveats using (stock, species)
order by stock, species
