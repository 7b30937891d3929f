-- The input of the harvest_rules model: one row per stock, line and term of a state_space fit.
-- Its draws are a JSON list, since a row for each would fill the memory over a whole coast.

-- The fits that cover each stock. A pooled one has no stock of its own.
with sources as (
    select
        estimates.stock,
        estimates.species,
        fit_id,
        fits.analysis,
        fits.stock is null as is_pooled,
        bool_or(estimates.converged) as has_converged
    from results.estimates as estimates
    inner join results.fits as fits using (fit_id)
    where
        fits.model = 'state_space'
        and estimates.term = 'ln_alpha'
        and fits.analysis = coalesce(getvariable('source'), fits.analysis)
    group by all
),

-- A shared fishery needs the pooled fit. Otherwise a stock's own comes first.
chosen as (
    select *
    from sources
    qualify row_number() over (
        partition by stock, species
        order by has_converged desc, is_pooled != getvariable('shared_fishery') asc, analysis asc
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
    stock,
    species,
    chosen_terms.brood_line,
    chosen_terms.term,
    chosen_terms.draws,
    chosen_terms.converged,
    coalesce(cycles.is_cyclic, false) as is_cyclic,
    stocks.goal_lower,
    stocks.goal_upper,
    forecasts.forecast_error
from chosen_terms
inner join marts.stocks as stocks using (stock, species)
left join cycles using (fit_id, stock, species)
left join forecasts using (stock, species)
order by all
