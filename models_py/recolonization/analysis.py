"""Fits the eight candidates, ranks them, and gives each population's verdict."""

from itertools import product

import numpy as np
import pandas as pd

from models_py.interface import Array, Map, Skipped, Spread, check_arguments
from models_py.recolonization.flow import report_flow_verdict
from models_py.recolonization.headline import compose_headline
from models_py.recolonization.observed import report_observed
from models_py.recolonization.options import Options
from models_py.recolonization.projection import CandidateEffects, Projection
from models_py.recolonization.replacement import Consulted
from models_py.recolonization.report import (
    report_estimates,
    report_flow,
    report_series,
    report_straying_matrix,
)
from models_py.recolonization.river import (
    River,
    RiverObservations,
    build_river,
    select_observations,
)
from models_py.recolonization.search import (
    BootstrapJob,
    CandidateJob,
    Optimum,
    bootstrap_parameters,
    fit_candidate,
)
from models_py.recolonization.state_space import Draws, PosteriorJob, draw_posterior
from models_py.recolonization.verdicts import (
    SINGLE_POPULATION,
    Timing,
    find_died_out,
    judge_fitted,
    judge_unfitted,
    report_verdicts,
)
from models_py.result import Result, Rows
from models_py.statistics import rank, score_likelihood
from models_py.wording import join_sentences

REFITS_PER_PIECE = 50
CLOSE_DELTA = 2
"""A candidate within this of the best AIC or AICc is consulted for the verdicts."""


def fit(
    data: pd.DataFrame, covariates: pd.DataFrame | None, options: Options, spread: Map = map
) -> Result:
    """Fit a river's populations jointly, and judge whether each sustains itself or is a sink.

    Args:
        data: One row per stock and year. It needs `stock`, `year` and `escapement`, which is blank
            for a year that was not surveyed. Optional: `harvest_rate`; `hatchery_fraction`; `flow`,
            the flow at the barrier, which is used if `flow_series` is set; and `species`.
        covariates: Not used.
        options: The model's `Options`, which must name the populations and place the barrier.
        spread: A function like `map` that runs the pieces of work. Pass a process pool's `map` to
            use more cores; the result is the same.

    Returns:
        Up to eight ranked candidates with their estimates and fitted spawners, and each
        population's replacement and verdict before and after harvest. If nothing can be fitted but
        a population has died out, it has only the verdicts.

    Raises:
        Skipped: The populations have no counts, too few counts, or counts of several species.
        ValueError: A required column is missing, or a stock and year is repeated.
    """
    check_arguments(covariates, options)
    spread = Spread(spread)
    result, observations = Result(), select_observations(data, options)
    try:
        river = build_river(observations, options, result)
        optima = _fit_candidates(river, options, result, spread)
    except Skipped as skipped:
        return _report_without_fit(observations, options, skipped)
    posterior = (
        spread(draw_posterior, [PosteriorJob(river, options)])[0] if options.bootstraps else None
    )
    selected, consulted = _report_candidates(result, optima, posterior, spread)
    verdicts = judge_fitted(
        selected, consulted, posterior.replacement if posterior else None, observations
    )
    for when, by_stock in verdicts.items():
        if options.bootstraps:
            by_stock |= judge_unfitted(observations, river.names)
        by_stock |= find_died_out(observations, options.generation)
        report_verdicts(selected, when, by_stock, river.species)
    is_alone = len(river.names) == 1
    lead = compose_headline(
        verdicts[Timing.AFTER], has_intervals=options.bootstraps > 0, is_alone=is_alone
    )
    selected.finding(join_sentences([lead, report_flow_verdict(result.about(), river, options)]))
    if is_alone:
        result.warn(
            f"{SINGLE_POPULATION} List their source among the populations, with its counts."
        )
    report_observed(result.about(), river, options)
    _warn_of_flags(result)
    return result


def _report_without_fit(
    observations: RiverObservations, options: Options, skipped: Skipped
) -> Result:
    """Return a result without estimates if a population has died out, and otherwise raise `skipped`.

    That a population has died out is a finding, even where nothing can be fitted. The result has
    the verdicts, the headline, and a warning of why there is no fit.
    """
    died_out = find_died_out(observations, options.generation)
    if not died_out:
        raise skipped
    result, verdicts = Result(), judge_unfitted(observations, fitted=[]) | died_out
    for when in Timing:
        report_verdicts(result.about(), when, verdicts, observations.species)
    result.about().finding(compose_headline(verdicts, has_intervals=True, is_alone=False))
    report_flow_verdict(result.about(), None, options)
    result.warn(f"No model was fitted. {skipped}")
    return result


def _report_candidates(
    result: Result, optima: list[Optimum], posterior: Draws | None, spread: Spread
) -> tuple[Rows, list[Consulted]]:
    """Rank and add the candidates. Return the selected one's writer, and those to consult.

    The verdicts consult the selected candidate, which comes first; any close to the best; and the
    best with dispersal. Only these are bootstrapped. Warns if AIC and AICc prefer different
    candidates.
    """
    options, n_counts = optima[0].projection.options, len(optima[0].projection.river.counts)
    scored = [
        score_likelihood(o.log_likelihood, o.projection.n_parameters, n_counts) for o in optima
    ]
    rankings = {name: rank(score[name] for score in scored) for name in ("aic", "aicc")}
    ranking = rankings[options.criterion]
    best = ranking.best or 0
    close = [
        i for i in range(len(optima)) if any(r.delta[i] < CLOSE_DELTA for r in rankings.values())
    ]
    with_dispersal = [i for i, each in enumerate(optima) if each.projection.effects.dispersal]
    best_with_dispersal = sorted(with_dispersal, key=lambda i: ranking.delta[i])[:1]
    refits = {
        i: _bootstrap(optima[i], options, spread)
        for i in dict.fromkeys([best, *close, *best_with_dispersal])
    }
    for position, (optimum, score) in enumerate(zip(optima, scored, strict=True)):
        effects = optimum.projection.effects
        rows = result.candidate(
            effects.label,
            effects._asdict(),
            comparison="all",
            selected=position == best,
            converged=optimum.converged,
            **score,
            **ranking.columns_at(position),
        )
        rows.estimate("evidence_ratio", np.exp(min(ranking.delta[position] / 2, 700)))
        rows.diagnostic(
            ["starts_agreeing", "delta_aic", "delta_aicc"],
            [optimum.n_agreeing, *(each.delta[position] for each in rankings.values())],
        )
        candidate_refits = refits.get(position, np.empty((0, len(optimum.x))))
        report_estimates(rows, optimum, candidate_refits)
        if effects.flow:
            report_flow(rows, optimum, candidate_refits, posterior, with_curves=position in refits)
        if position in refits:
            report_series(rows, optimum, refits[position])
        if position in best_with_dispersal:
            report_straying_matrix(rows, optimum, refits[position])
        if position == best:
            selected = rows
    by_aic, by_aicc = (optima[r.best or 0].projection.effects.label for r in rankings.values())
    if by_aic != by_aicc:
        result.warn(
            f'AIC prefers "{by_aic}", and AICc "{by_aicc}". With only {n_counts} counts, '
            "AICc charges far more for each further parameter. The ranking here is by "
            f"{'AICc' if options.criterion == 'aicc' else 'AIC'}."
        )
    return selected, [Consulted(optima[i], parameters) for i, parameters in refits.items()]


def _bootstrap(optimum: Optimum, options: Options, spread: Spread) -> Array:
    """Return the parameters of `options.bootstraps` parametric bootstrap refits, one per row."""
    sizes = np.diff([*range(0, options.bootstraps, REFITS_PER_PIECE), options.bootstraps])
    pieces = [BootstrapJob(optimum, stream=stream, size=size) for stream, size in enumerate(sizes)]
    return np.vstack([np.empty((0, len(optimum.x))), *spread(bootstrap_parameters, pieces)])


def _fit_candidates(
    river: River, options: Options, result: Result, spread: Spread
) -> list[Optimum]:
    """Fit every candidate that the counts can support, simplest first. Raises Skipped if none.

    Those with too many parameters are named in a warning in `result`. Dispersal is tried only with
    several populations, and flow only if the river has it.
    """
    possible = (
        (False, True),
        (False, True)[: 1 + (len(river.names) > 1)],
        (False, True)[: 1 + (river.flow is not None)],
    )
    projections = [
        Projection(river, CandidateEffects(*chosen), options) for chosen in product(*possible)
    ]
    if too_large := [p for p in projections if p.n_parameters > len(river.counts) - 2]:
        why = f"{len(river.counts)} counts are too few for " + "; ".join(
            f'"{p.effects.label}"' for p in too_large
        )
        if len(too_large) == len(projections):
            raise Skipped(f"{why}.")
        result.warn(f"{why}, which were not fitted.")
    optima: list[Optimum] = []
    for size in range(4):
        wave = [p for p in projections if sum(p.effects) == size and p not in too_large]
        smaller = [o for o in optima if sum(o.projection.effects) == size - 1]
        jobs = [
            CandidateJob(
                p,
                nested=[o for o in smaller if all(np.less_equal(o.projection.effects, p.effects))],
            )
            for p in wave
        ]
        optima += spread(fit_candidate, jobs)
    return optima


def _warn_of_flags(result: Result) -> None:
    """Warn of the selected candidate's flagged estimates, such as those on a bound."""
    best = result["estimates"].query(
        "selected == True and term != 'inverse_capacity' and flag != 'fixed'"
    )
    for flag, rows in best.groupby("flag"):
        names = (
            f"{row.term} of {row.stock}" if isinstance(row.stock, str) else row.term
            for row in rows.itertuples()
        )
        result.warn(f"{str(flag).capitalize()}: {', '.join(dict.fromkeys(names))}.")
