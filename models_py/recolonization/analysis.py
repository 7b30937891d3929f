"""Fits the eight candidates, ranks them, and describes the best."""

from itertools import product

import numpy as np
import pandas as pd

from models_py.interface import Array, Skipped, Spread, in_turn
from models_py.recolonization.observed import report_observed
from models_py.recolonization.options import Options
from models_py.recolonization.projection import Effects, Projection
from models_py.recolonization.report import report_estimates, report_series
from models_py.recolonization.river import River, river_of
from models_py.recolonization.search import Optimum, optimise, resample
from models_py.recolonization.verdicts import report_verdicts
from models_py.result import Result
from models_py.statistics import rank, scores

REFITS_A_PIECE = 50
CLOSE = 2


def fit(
    data: pd.DataFrame, covariates: pd.DataFrame | None, options: Options, spread: Spread = in_turn
) -> Result:
    """`data` has stock, year and escapement, and optionally harvest_rate and flow."""
    result = Result()
    river = river_of(data, options, result)
    optima = _optima(river, options, result, spread)
    scored = [
        scores(o.log_likelihood, o.projection.n_parameters, len(river.counts)) for o in optima
    ]
    rankings = {name: rank(score[name] for score in scored) for name in ("aic", "aicc")}
    ranking = rankings[options.criterion]
    best = ranking.best or 0
    close = [
        i
        for i in range(len(optima))
        if i == best or any(r.delta[i] < CLOSE for r in rankings.values())
    ]
    refits = {i: _bootstrap(optima[i], options, spread) for i in close}
    for position, (optimum, score) in enumerate(zip(optima, scored, strict=True)):
        effects, is_best = optimum.projection.effects, position == best
        rows = result.candidate(
            effects.label, effects._asdict(), comparison="all", selected=is_best, converged=optimum.converged,
            **score, **ranking.of(position),
        )  # fmt: skip
        rows.estimate("evidence_ratio", np.exp(min(ranking.delta[position] / 2, 700)))
        rows.diagnostic(
            ["starts_agreeing", "delta_aic", "delta_aicc"],
            [optimum.n_agreeing, *(each.delta[position] for each in rankings.values())],
        )
        report_estimates(rows, optimum, refits.get(position, np.empty((0, len(optimum.x)))))
        if position in close:
            report_series(rows, optimum, refits[position])
        if is_best:
            report_verdicts(
                rows, (optimum, refits[best]), [(optima[i], refits[i]) for i in close if i != best]
            )
    report_observed(result.about(), river, options)
    labels = [optimum.projection.effects.label for optimum in optima]
    by_aic, by_aicc = (labels[each.best or 0] for each in rankings.values())
    if by_aic != by_aicc:
        result.warn(
            f'AIC prefers "{by_aic}", and AICc "{by_aicc}". With only {len(river.counts)} counts, '
            f"AICc charges far more for each further parameter. The ranking here is by {options.criterion}."
        )
    _warn_of_flags(result)
    return result


def _bootstrap(optimum: Optimum, options: Options, spread: Spread) -> Array:
    sizes = np.diff([*range(0, options.bootstraps, REFITS_A_PIECE), options.bootstraps])
    pieces = [(optimum, stream, size) for stream, size in enumerate(sizes)]
    return np.vstack([np.empty((0, len(optimum.x))), *spread(resample, pieces)])


def _optima(river: River, options: Options, result: Result, spread: Spread) -> list[Optimum]:
    possible = (
        (False, True),
        (False, True)[: 1 + (len(river.names) > 1)],
        (False, True)[: 1 + (river.flow is not None)],
    )
    projections = [Projection(river, Effects(*chosen), options) for chosen in product(*possible)]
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
            (p, [o for o in smaller if all(np.less_equal(o.projection.effects, p.effects))])
            for p in wave
        ]
        optima += spread(optimise, jobs)
    return optima


def _warn_of_flags(result: Result) -> None:
    best = result["estimates"].query(
        "selected == True and term != 'inverse_capacity' and flag != 'fixed'"
    )
    for flag, rows in best.groupby("flag"):
        names = (
            f"{row.term} of {row.stock}" if isinstance(row.stock, str) else row.term
            for row in rows.itertuples()
        )
        result.warn(f"{str(flag).capitalize()}: {', '.join(names)}.")
