"""A fitted candidate's estimates, trends and fitted series."""

from itertools import combinations

import numpy as np

from models_py.dfa.errors import COLLAPSED
from models_py.dfa.likelihood import Likelihood, Solution
from models_py.dfa.panel import Panel
from models_py.dfa.rotation import triangular, varimax
from models_py.interface import Array
from models_py.result import Result, Rows
from models_py.statistics import confidence_band, wald_columns


def _rotated(model: Likelihood, theta: Array, h: Array) -> Array:
    z = model.unpack(theta)[0]
    return np.concatenate([(z @ h).ravel(), theta[z.size :]])


def _covariance(information: Array, basis: Array) -> Array:
    """Of the parameters, when they may move only along `basis`. NaN where the peak is flat."""
    curvature = basis.T @ information @ basis
    if not np.isfinite(curvature).all() or np.linalg.eigvalsh(curvature)[0] <= 1e-6:
        return np.full(information.shape, np.nan)
    return basis @ np.linalg.solve(curvature, basis.T)


def _without_turning(z: Array, size: int) -> Array:
    """Every direction but those that only rotate the loadings."""
    turns = []
    for a, b in combinations(range(z.shape[1]), 2):
        turn = np.zeros(z.shape)
        turn[:, a], turn[:, b] = -z[:, b], z[:, a]
        turns.append(np.pad(turn.ravel(), (0, size - z.size)))
    return np.linalg.svd(np.array(turns))[2][len(turns) :].T if turns else np.eye(size)


def report_estimates(rows: Rows, solution: Solution, panel: Panel) -> None:
    model = Likelihood.from_panel(solution.spec, panel)
    z, size = model.unpack(solution.theta)[0], len(solution.theta)
    by_stock = rows.about(**{name: panel.stocks[name] for name in panel.stocks})

    raw = _rotated(model, solution.theta, triangular(z))
    is_free = np.pad(
        np.tri(*z.shape, dtype=np.bool_).ravel(), (0, size - z.size), constant_values=True
    )
    errors = np.sqrt(np.diag(_covariance(model.information(raw), np.eye(size)[:, is_free])))
    for trend in range(z.shape[1]):
        column = np.s_[trend : z.size : z.shape[1]]
        by_stock.estimate(
            f"raw_loading_{trend + 1}", **wald_columns((raw * is_free)[column], errors[column])
        )

    theta = _rotated(model, solution.theta, varimax(z))
    z, d, r = model.unpack(theta)
    covariance = _covariance(model.information(theta), _without_turning(z, size))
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
    flags = ["collapsed to zero" if variance < COLLAPSED else None for variance in np.diag(r)]
    by_stock.estimate("variance", np.diag(r), flag=flags)
    _report_covariances(rows, model, r, panel)
    if np.isnan(errors).any() and rows.labels["selected"]:
        rows.result.warn(
            "The best model's likelihood is flat in some direction, so it has no intervals."
        )


def _report_covariances(rows: Rows, model: Likelihood, r: Array, panel: Panel) -> None:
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
    model = Likelihood.from_panel(solution.spec, panel)
    z, d, _ = model.unpack(solution.theta)
    mean, variance = model.trends(solution.theta)

    def add(
        rows: Rows, quantity: str, weights: Array, offset: Array | float = 0, **more: Array
    ) -> None:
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


def describe_leader(job: tuple[Solution, Panel, bool]) -> Result:
    solution, panel, is_best = job
    result = Result()
    rows = result.about(
        candidate=solution.spec.label, selected=is_best, converged=solution.converged
    )
    report_estimates(rows, solution, panel)
    if is_best:
        report_series(rows, solution, panel)
    return result
