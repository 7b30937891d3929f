"""Adds a fitted candidate's estimates, trends and fitted series to the results tables."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from models_py.dfa.error_structures import COLLAPSED_VARIANCE
from models_py.dfa.likelihood import Likelihood, Solution
from models_py.dfa.panel import Panel
from models_py.dfa.rotation import triangular, varimax
from models_py.interface import Array
from models_py.result import Result, Rows
from models_py.statistics import confidence_band, wald_columns


def _rotate_loadings(model: Likelihood, theta: Array, h: Array) -> Array:
    """Return the parameters with the loadings multiplied by the rotation `h`."""
    z = model.unpack(theta)[0]
    return np.concatenate([(z @ h).ravel(), theta[z.size :]])


def _covariance(information: Array, basis: Array) -> Array:
    """Return the parameters' covariance when they may move only along `basis`.

    It is NaN if the likelihood is flat in one of those directions.
    """
    curvature = basis.T @ information @ basis
    if not np.isfinite(curvature).all() or np.linalg.eigvalsh(curvature)[0] <= 1e-6:
        return np.full(information.shape, np.nan)
    return basis @ np.linalg.solve(curvature, basis.T)


def _basis_without_rotations(z: Array, size: int) -> Array:
    """Return a basis for all parameter directions except those that only rotate the loadings."""
    rotations = []
    for a, b in combinations(range(z.shape[1]), 2):
        rotation = np.zeros(z.shape)
        rotation[:, a], rotation[:, b] = -z[:, b], z[:, a]
        rotations.append(np.pad(rotation.ravel(), (0, size - z.size)))
    return np.linalg.svd(np.array(rotations))[2][len(rotations) :].T if rotations else np.eye(size)


def report_estimates(rows: Rows, solution: Solution, panel: Panel) -> None:
    """Add each stock's loadings (triangular and varimax), covariate effects and error variance.

    It also adds any covariances or correlations of the errors, and warns if the selected model has
    no intervals.
    """
    model = Likelihood.from_panel(solution.spec, panel)
    z, size = model.unpack(solution.theta)[0], len(solution.theta)
    by_stock = rows.about(**{name: panel.stocks[name] for name in panel.stocks})

    raw = _rotate_loadings(model, solution.theta, triangular(z))
    is_free = np.pad(
        np.tri(*z.shape, dtype=np.bool_).ravel(), (0, size - z.size), constant_values=True
    )
    errors = np.sqrt(np.diag(_covariance(model.information(raw), np.eye(size)[:, is_free])))
    for trend in range(z.shape[1]):
        column = np.s_[trend : z.size : z.shape[1]]
        by_stock.estimate(
            f"raw_loading_{trend + 1}", **wald_columns((raw * is_free)[column], errors[column])
        )

    theta = _rotate_loadings(model, solution.theta, varimax(z))
    z, d, r = model.unpack(theta)
    covariance = _covariance(model.information(theta), _basis_without_rotations(z, size))
    errors = np.sqrt(np.diag(covariance))
    for trend in range(z.shape[1]):
        by_stock.estimate(
            f"loading_{trend + 1}", **wald_columns(z[:, trend], errors[trend : z.size : z.shape[1]])
        )
    for position, name in enumerate(solution.spec.covariates):
        by_stock.estimate(
            name,
            **wald_columns(
                d[:, position], errors[z.size : z.size + d.size][position :: d.shape[1]]
            ),
        )
    flags = [
        "collapsed to zero" if variance < COLLAPSED_VARIANCE else None for variance in np.diag(r)
    ]
    by_stock.estimate("variance", np.diag(r), flag=flags)
    _report_covariances(rows, model, r, panel)
    if np.isnan(errors).any() and rows.labels["selected"]:
        rows.result.warn(
            "The best model's likelihood is flat in some direction, so it has no intervals."
        )


def _report_covariances(rows: Rows, model: Likelihood, r: Array, panel: Panel) -> None:
    """Add each group's error covariance, or each pair's correlation if R is unconstrained."""
    errors, names = model.errors, panel.stocks["stock"].tolist()
    for group in np.flatnonzero(errors.covaries):
        first, second = np.flatnonzero(errors.group == group)[:2]
        region = panel.regions[first] if errors.name == "group_varcov" else None
        rows.estimate("covariance", r[first, second], region=region or None)
    for a, b in combinations(range(len(r)), 2) if errors.is_dense else ():
        rows.add(
            "correlations",
            quantity="errors",
            first_name=names[a],
            second_name=names[b],
            estimate=r[a, b] / np.sqrt(r[a, a] * r[b, b]),
        )


def report_series(rows: Rows, solution: Solution, panel: Panel) -> None:
    """Add the smoothed trends and each stock's fitted series, with their intervals."""
    model = Likelihood.from_panel(solution.spec, panel)
    z, d, _ = model.unpack(solution.theta)
    mean, variance = model.trends(solution.theta)

    def add(
        rows: Rows, quantity: str, weights: Array, offset: Array | float = 0, **more: Array
    ) -> None:
        """Add the series that is this weighted sum of the trends, plus `offset`."""
        errors = np.sqrt(np.maximum(np.einsum("j,jkt,k->t", weights, variance, weights), 0))
        ends = confidence_band(weights @ mean + offset, errors)
        rows.add(
            "series", quantity=quantity, year=panel.years, brood_line=panel.lines, **ends, **more
        )

    for name, h in (("trend", varimax(z)), ("raw_trend", triangular(z))):
        for trend, weights in enumerate(h.T, 1):
            add(rows, f"{name}_{trend}", weights)
    effects = np.einsum("ic,cit->it", d, panel.d(solution.spec.covariates))
    for i, (stock, species) in enumerate(panel.stocks[["stock", "species"]].to_numpy()):
        add(
            rows.about(stock=stock, species=species),
            "fitted",
            z[i],
            effects[i],
            observed=panel.y[i],
        )


@dataclass(frozen=True)
class LeaderJob:
    """One of the best candidates to report, as one piece of work."""

    solution: Solution
    panel: Panel
    is_best: bool


def report_leader(job: LeaderJob) -> Result:
    """Return a result with a leading candidate's estimates, and its series if it is the best."""
    solution, panel, is_best = job.solution, job.panel, job.is_best
    result = Result()
    rows = result.about(
        candidate=solution.spec.label, selected=is_best, converged=solution.converged
    )
    report_estimates(rows, solution, panel)
    if is_best:
        report_series(rows, solution, panel)
    return result
