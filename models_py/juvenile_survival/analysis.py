"""Samples each configuration until it converges or its budget is spent, then ranks them."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from models_py.interface import Map, Spread, check_arguments
from models_py.juvenile_survival.derived import report_best, report_term
from models_py.juvenile_survival.observations import prepare_counts
from models_py.juvenile_survival.options import Options
from models_py.juvenile_survival.posterior import Configuration
from models_py.juvenile_survival.sampling import (
    Chain,
    ChainJob,
    ChainSummary,
    SamplingJob,
    SummaryJob,
    run_chain,
    summarise_chains,
)
from models_py.result import Columns, Result, Rows
from models_py.statistics import rank

FIRST_TARGET, CAREFUL_TARGET = 0.85, 0.96
"""The target acceptance rates of NUTS. The higher takes smaller steps, for chains that diverged."""


def fit(
    data: pd.DataFrame,
    covariates: pd.DataFrame | None = None,
    options: Options | None = None,
    spread: Map = map,
) -> Result:
    """Estimate how far stocks share their good and bad years of juvenile survival.

    Args:
        data: One row per site survey, or per stock and year for trap totals. It needs `stock`,
            `year`, `count` and `spawners`, the parents of those juveniles. Surveys also need
            `area_ha`, the area surveyed, and `habitat_ha`, the stock's whole habitat, which is
            optional for totals. Optional: `is_survey`, which by default is true if there is an
            `area_ha` column; `life_stage`; and `species`.
        covariates: Not used.
        options: The model's `Options`. None gives the defaults.
        spread: A function like `map` that runs the pieces of work. Pass a process pool's `map` to
            use more cores; the result is the same.

    Returns:
        A candidate per configuration, with its posterior estimates, thinned draws and convergence
        diagnostics. The selected one also has the portfolio effect, curves and the headline.

    Raises:
        Skipped: Too few stocks or years overlap, every count is zero, or the totals are of several
            life stages and `juvenile_stage` is not set.
        ValueError: A required column is missing.
    """
    check_arguments(covariates, options)
    spread = Spread(spread)
    options, result = options or Options(), Result()
    observations = prepare_counts(data, options, result)
    configurations = dict.fromkeys(
        Configuration(
            curve="none" if density == "none" else curve,
            density_dependence=density,
            interaction=interaction and not observations.are_totals,
        )
        for interaction in options.interaction
        for density in options.density_dependence
        for curve in options.curves
    )
    summaries = sample_configurations(
        [
            SamplingJob(observations, c, options, draws=options.draws, target_accept=FIRST_TARGET)
            for c in configurations
        ],
        spread,
    )
    values = [summary.criteria[options.criterion] for summary in summaries]
    ranking, among_converged = rank(values), rank(values, (s.converged for s in summaries)).best
    lowest = ranking.best or 0
    best = lowest if among_converged is None else among_converged
    for position, summary in enumerate(summaries):
        configuration = summary.job.configuration
        scores: Columns = {**summary.criteria, **ranking.columns_at(position)}
        rows = result.candidate(
            configuration.label,
            configuration._asdict(),
            comparison="all",
            selected=position == best,
            converged=summary.converged,
            message=summary.convergence.problem,
            n_observations=len(observations.count),
            **scores,
        )
        _report_terms(rows, summary)
    if not summaries[best].converged:
        result.warn(
            "No configuration converged, so do not rely on the selected "
            f"one. {summaries[best].convergence.problem}"
        )
    elif best != lowest:
        result.warn(
            f"{summaries[lowest].job.configuration.label} ranks first, but did not "
            "converge, and was passed over."
        )
    elif unconverged := sum(not s.converged for s in summaries):
        result.warn(f"{unconverged} of the other configurations did not converge.")
    _warn_if_criteria_differ(summaries, best, result)
    result.extend(spread(report_best, [summaries[best]])[0])
    return result


def sample_configurations(jobs: list[SamplingJob], spread: Spread) -> list[ChainSummary]:
    """Sample each configuration in rounds, until it converges or reaches `max_draws`.

    Returns a summary of each. One with too many divergences starts again, once, with smaller steps.
    The budget is in draws and not in seconds, so that a seed always gives the same result.
    """
    summaries: dict[Configuration, ChainSummary] = {}
    chains: dict[tuple[Configuration, int], Chain] = {}
    numbers = range(jobs[0].options.chains)
    while jobs:
        pieces = [
            ChainJob(
                job,
                number=n,
                start=chains[job.configuration, n].positions[-1] if job.round else None,
            )
            for job in jobs
            for n in numbers
        ]
        for piece, chain in zip(pieces, spread(run_chain, pieces), strict=True):
            job = piece.job
            key = job.configuration, piece.number
            # Draws taken with steps that diverged are not kept.
            continues = (
                job.round and job.target_accept == summaries[job.configuration].job.target_accept
            )
            chains[key] = chains[key].join(chain) if continues else chain
        latest = spread(
            summarise_chains,
            [SummaryJob(job, [chains[job.configuration, n] for n in numbers]) for job in jobs],
        )
        summaries |= {summary.job.configuration: summary for summary in latest}
        jobs = list(filter(None, map(_next_round, latest)))
        chains = {key: chains[key] for key in product((job.configuration for job in jobs), numbers)}
    return list(summaries.values())


def _next_round(summary: ChainSummary) -> SamplingJob | None:
    """Return a configuration's next round, or None if it has converged or has used up `max_draws`.

    The first time that too many draws diverge, the next round takes smaller steps, whatever the
    budget.
    """
    job = summary.job
    if summary.converged:
        return None
    if summary.convergence.has_diverged and job.target_accept < CAREFUL_TARGET:
        return replace(job, target_accept=CAREFUL_TARGET, round=job.round + 1)
    so_far = summary.convergence.draws // job.options.chains
    more = min(job.options.draws, job.options.max_draws - so_far)
    return replace(job, draws=more, round=job.round + 1) if more > 0 else None


def _warn_if_criteria_differ(summaries: list[ChainSummary], best: int, result: Result) -> None:
    """Warn if another criterion would choose differently about the interaction.

    Synchrony depends on that choice. Differences over the curve are ignored, since curves often
    tie.
    """
    chosen = summaries[best].job.configuration.interaction
    for name in summaries[best].criteria:
        first = min(summaries, key=lambda summary: summary.criteria[name])
        if first.job.configuration.interaction != chosen:
            why = " It overcharges for many weakly informed effects." * (
                name == "dic_variance" and chosen
            )
            result.warn(f"{name} would choose differently: {first.job.configuration.label}.{why}")


def _report_terms(rows: Rows, summary: ChainSummary) -> None:
    """Add a configuration's terms and diagnostics, and flag the terms near a bound of their prior.

    In the selected configuration, such a term also gets a warning. If the chains have not
    converged, every term has the flag "not converged" instead.
    """
    options, bounds = summary.job.options, summary.job.posterior().bounds
    for term, draws in summary.terms.items():
        flag = None if summary.converged else "not converged"
        if term in bounds and _is_near_bound(draws, term, *bounds[term]):
            flag = flag or "near a bound of its prior"
            if rows.labels["selected"]:
                rows.result.warn(
                    f"The posterior of {term} nears a bound of its prior. Widen it under `priors`."
                )
        report_term(rows, term, draws, chains=options.chains, kept=options.kept_draws, flag=flag)
    summary.convergence.report(rows)
    rows.diagnostic(list(summary.overall), list(summary.overall.values()))


def _is_near_bound(draws: np.ndarray, term: str, lower: float, upper: float) -> bool:
    """Return whether a term's 95% interval comes close to a bound of its uniform prior.

    A term's natural minimum (no variation, or Poisson counts) is a finding, and does not count as a
    bound.
    """
    low, high = (np.quantile(draws, [0.025, 0.975]) - lower) / (upper - lower)
    return bool(high > 0.9 or (low < 0.01 and lower > (term == "omega")))
