-- The input of the harvest_rules model: one row per stock, line and term of a state_space fit.
-- Its draws are a JSON list, since a row for each would fill the memory over a whole coast.

-- The fits that cover each stock. A pooled one has no stock of its own.
with sources as (
    select
        series.stock,
        series.species,
        fit_id,
        fits.analysis,
        fits.stock is null as is_pooled,
        (fits.options ->> 'corrected')::boolean as corrected,
        bool_or(series.converged) as has_converged,
        max(series.year) as last_year
    from results.series as series
    inner join results.fits as fits using (fit_id)
    where
        fits.model = 'state_space'
        and series.quantity = 'spawners'
        and fits.analysis = coalesce(getvariable('source'), fits.analysis)
    group by all
),

-- A shared fishery needs the pooled fit.
chosen as (
    select *
    from sources
    qualify row_number() over (
        partition by stock, species
        order by
            has_converged desc,
            is_pooled and getvariable('shared_fishery') desc,
            last_year desc,
            is_pooled asc,
            analysis asc
    ) = 1
),

-- A pool's shared terms are repeated for each of its stocks and lines.
lines as (
    select distinct
        fit_id,
        stock,
        species,
        estimates.brood_line
    from chosen
    inner join results.estimates as estimates using (fit_id, stock, species)
    where chosen.is_pooled and estimates.term = 'ln_alpha'
),

terms as (
    select
        fit_id,
        stock,
        species,
        brood_line,
        term,
        converged,
        to_json(list(value order by chain, draw))::varchar as draws
    from results.draws
    semi join chosen using (fit_id)
    group by all
),

chosen_terms as (
    select * from terms
    semi join chosen using (fit_id, stock, species)
    union all by name
    select
        shared.* exclude (stock, species, brood_line),
        lines.* exclude (fit_id)
    from terms as shared
    inner join lines using (fit_id)
    where shared.stock is null
),

cycles as (
    select distinct
        fit_id,
        stock,
        species,
        true as is_cyclic
    from results.verdicts
    where subject = 'cycle'
),

-- Where productivity has fallen: the recruits of the last four broods that have mostly returned,
-- as a share of the curve's.
returned as (
    select
        fit_id,
        stock,
        species,
        brood_line,
        year,
        max(estimate) filter (where quantity = 'residual') as residual
    from results.series
    semi join chosen using (fit_id, stock, species)
    group by all
    having max(estimate) filter (where quantity = 'share_returned') > 0.5
),

falls as (
    select
        fit_id,
        stock,
        species,
        returned.brood_line,
        round(exp(list_avg(arg_max(returned.residual, returned.year, 4))), 3) as recent_productivity
    from returned
    inner join results.verdicts as verdicts using (fit_id, stock, species)
    where
        verdicts.brood_line is not distinct from returned.brood_line
        and verdicts.subject = 'productivity'
        and verdicts.verdict in ('fallen', 'below replacement')
    group by all
),

counts as (
    select
        stock,
        species,
        max(brood_year) as last_counted_year
    from marts.brood_years
    where spawners is not null
    group by all
),

-- The root mean square of the log errors of ten or more past forecasts. If several analyses
-- forecast a stock, the first by name is used.
forecasts as (
    select
        stock,
        species,
        round(sqrt(avg(ln(estimate / observed) ^ 2)), 3) as forecast_error
    from results.series
    where quantity = 'forecast' and candidate = 'combined' and estimate > 0 and observed > 0
    group by stock, species, analysis
    having count(*) >= 10
    qualify analysis = min(analysis) over (partition by stock, species)
)

select
    chosen.stock,
    chosen.species,
    chosen_terms.brood_line,
    chosen_terms.term,
    chosen_terms.draws,
    chosen_terms.converged,
    chosen.analysis as source,
    chosen.corrected,
    coalesce(cycles.is_cyclic, false) as is_cyclic,
    falls.recent_productivity,
    counts.last_counted_year,
    stocks.goal_lower,
    stocks.goal_upper,
    forecasts.forecast_error
from chosen_terms
inner join chosen using (fit_id, stock, species)
inner join marts.stocks as stocks using (stock, species)
left join cycles using (fit_id, stock, species)
left join counts using (stock, species)
left join forecasts using (stock, species)
left join falls
    on
        chosen.fit_id = falls.fit_id
        and chosen.stock = falls.stock
        and chosen.species = falls.species
        and chosen_terms.brood_line is not distinct from falls.brood_line
order by all
