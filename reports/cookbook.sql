-- What is each stock's brood table?
select
    stock,
    brood_year,
    spawners,
    recruits,
    recruits_per_spawner
from marts.brood_years
where is_complete
order by stock, brood_year;

-- How many spawners give the greatest yield, by each stock's selected curve?
select
    analysis,
    stock,
    candidate,
    estimate,
    lower,
    upper
from results.estimates
where term = 's_msy' and selected
order by stock;

-- What did each fit find?
select
    analysis,
    stock,
    detail
from results.verdicts
where subject in ('finding', 'summary')
order by analysis asc, stock asc nulls first;

-- Which years fell short of the escapement goal?
select
    runs.stock,
    runs.year,
    runs.escapement,
    stocks.goal_lower
from marts.annual_runs as runs
inner join marts.stocks as stocks using (stock, species)
where runs.escapement < stocks.goal_lower and not runs.is_partial
order by runs.stock, runs.year;

-- Is the run coming earlier than it did?
select
    stock,
    life_stage,
    regr_slope(median_date - make_date(year, 1, 1), year) * 10 as days_later_a_decade
from marts.run_timing
where not is_partial
group by stock, species, life_stage;

-- Which covariates have an effect that chance does not explain?
select
    analysis,
    stock,
    term,
    verdict,
    detail
from results.verdicts
where subject = 'effect'
order by verdict desc, analysis asc, stock asc, term asc;

-- Which files does each fit use?
select
    fits.analysis,
    fits.stock,
    files.path
from results.fits as fits
inner join results.fit_files using (fit_id)
inner join ops.files as files using (file_id)
where files.in_use
order by all;

-- Which row of which file gave an escapement?
select
    given.stock,
    given.year,
    given.escapement,
    files.path,
    given.source_row
from raw.escapement as given
inner join ops.files as files using (file_id)
where given.status = 'used' and files.in_use;

-- Why is Smsy different from last week?
select
    estimates.changed_at,
    estimates.stock,
    estimates.previous_estimate,
    estimates.estimate,
    estimates.cause
from history.estimates as estimates
where estimates.term = 's_msy' and estimates.selected
order by estimates.changed_at desc;

-- What did the checks find?
select
    check_name,
    n_failed,
    message
from ops.checks
order by n_failed desc;
