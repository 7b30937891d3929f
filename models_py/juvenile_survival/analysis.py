"""Samples each configuration until it converges or its budget is spent, then ranks them."""

from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from models_py.interface import Map, Spread
from models_py.juvenile_survival.derived import describe_best, report_term
from models_py.juvenile_survival.observations import observations_of
from models_py.juvenile_survival.options import Options
from models_py.juvenile_survival.posterior import Configuration
from models_py.juvenile_survival.sampling import (
    MAX_DIVERGENT,
    Chain,
    Job,
    Summary,
    run_chain,
    summarise,
)
from models_py.result import Result, Rows
from models_py.statistics import rank

FIRST_TARGET, CAREFUL_TARGET = 0.85, 0.96
"""NUTS's acceptance rate. The higher takes smaller steps, for chains that diverged."""


def fit(
    data: pd.DataFrame,
    covariates: pd.DataFrame | None = None,
    options: Options | None = None,
    spread: Map = map,
) -> Result:
    """`data` has stock, year, count and spawners; for surveys, also area_ha and habitat_ha."""
    spread = Spread(spread)
    options, result = options or Options(), Result()
    observations = observations_of(data, options, result)
    configurations = dict.fromkeys(
        Configuration(
            "none" if density == "none" else curve,
            density,
            interaction and not observations.are_totals,
        )
        for interaction in options.interaction
        for density in options.density_dependence
        for curve in options.curves
    )
    summaries = sample(
        [Job(observations, c, options, options.draws, FIRST_TARGET) for c in configurations], spread
    )
    values = [summary.criteria[options.criterion] for summary in summaries]
    ranking, among_converged = rank(values), rank(values, (s.converged for s in summaries)).best
    lowest = ranking.best or 0
    best = lowest if among_converged is None else among_converged
    for position, summary in enumerate(summaries):
        configuration = summary.job.configuration
        scores: dict[str, Any] = {**summary.criteria, **ranking.columns_at(position)}
        rows = result.candidate(
            configuration.label,
            configuration._asdict(),
            comparison="all",
            selected=position == best,
            converged=summary.converged,
            message=_trouble(summary),
            n_observations=len(observations.count),
            **scores,
        )
        _report(rows, summary)
    if not summaries[best].converged:
        result.warn(
            f"No configuration converged, so do not rely on the selected one. {_trouble(summaries[best])}"
        )
    elif best != lowest:
        result.warn(
            f"{summaries[lowest].job.configuration.label} ranks first, but did not "
            "converge, and was passed over."
        )
    elif unconverged := sum(not s.converged for s in summaries):
        result.warn(f"{unconverged} of the other configurations did not converge.")
    _warn_if_criteria_differ(summaries, best, result)
    result.extend(spread(describe_best, [summaries[best]])[0])
    return result


def sample(jobs: list[Job], spread: Spread) -> list[Summary]:
    """The budget is in draws and not in seconds, so that a seed always gives the same result."""
    summaries: dict[Configuration, Summary] = {}
    chains: dict[tuple[Configuration, int], Chain] = {}
    numbers = range(jobs[0].options.chains)
    while jobs:
        pieces = [
            (job, n, chains[job.configuration, n].positions[-1] if job.round else None)
            for job in jobs
            for n in numbers
        ]
        for (job, n, _), chain in zip(pieces, spread(run_chain, pieces), strict=True):
            key = job.configuration, n
            # Draws taken with steps that diverged are not kept.
            goes_on = job.round and job.target_accept == summaries[key[0]].job.target_accept
            chains[key] = chains[key].joined(chain) if goes_on else chain
        latest = spread(
            summarise, [(job, [chains[job.configuration, n] for n in numbers]) for job in jobs]
        )
        summaries |= {summary.job.configuration: summary for summary in latest}
        jobs = list(filter(None, map(_next_round, latest)))
        chains = {key: chains[key] for key in product((job.configuration for job in jobs), numbers)}
    return list(summaries.values())


def _next_round(summary: Summary) -> Job | None:
    job = summary.job
    if summary.converged:
        return None
    if summary.divergent_share > MAX_DIVERGENT and job.target_accept < CAREFUL_TARGET:
        return replace(job, target_accept=CAREFUL_TARGET, round=job.round + 1)
    so_far = int(summary.overall["draws"]) // job.options.chains
    more = min(job.options.draws, job.options.max_draws - so_far)
    return replace(job, draws=more, round=job.round + 1) if more > 0 else None


def _warn_if_criteria_differ(summaries: list[Summary], best: int, result: Result) -> None:
    """Only over the interaction, on which synchrony depends. Curves often tie."""
    chosen = summaries[best].job.configuration.interaction
    for name in summaries[best].criteria:
        first = min(summaries, key=lambda summary: summary.criteria[name])
        if first.job.configuration.interaction != chosen:
            why = " It overcharges for many weakly informed effects." * (
                name == "dic_variance" and chosen
            )
            result.warn(f"{name} would choose differently: {first.job.configuration.label}.{why}")


def _trouble(summary: Summary) -> str | None:
    if summary.converged:
        return None
    return (
        f"Not converged: R-hat reaches {summary.r_hat:.3f}, the least effective size is "
        f"{summary.ess:.0f}, and "
        f"{summary.divergent_share:.2%} of draws diverged. Raise max_draws, or narrow the priors."
    )


def _report(rows: Rows, summary: Summary) -> None:
    options, bounds = summary.job.options, summary.job.posterior().bounds
    for term, draws in summary.terms.items():
        flag = None if summary.converged else "not converged"
        if term in bounds and _nears_a_bound(draws, term, *bounds[term]):
            flag = flag or "near a bound of its prior"
            if rows.labels["selected"]:
                rows.result.warn(
                    f"The posterior of {term} nears a bound of its prior. Widen it under `priors`."
                )
        report_term(rows, term, draws, options.chains, options.kept_draws, flag)
        rows.diagnostic(list(summary.by_term[term]), list(summary.by_term[term].values()), term)
    rows.diagnostic(list(summary.overall), list(summary.overall.values()))


def _nears_a_bound(draws: np.ndarray, term: str, lower: float, upper: float) -> bool:
    """The least that a term can be (no variation, or Poisson counts) is a finding, not a constraint."""
    low, high = (np.quantile(draws, [0.025, 0.975]) - lower) / (upper - lower)
    return bool(high > 0.9 or (low < 0.01 and lower > (term == "omega")))
