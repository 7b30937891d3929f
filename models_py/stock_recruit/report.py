"""Adds one fitted curve to the results tables."""

import numpy as np

from models_py.result import Columns, Rows
from models_py.statistics import Z95, central_interval
from models_py.stock_recruit.broods import SpawnerRecruitBroods
from models_py.stock_recruit.curve import Curve

CURVE_POINTS = 30


def explain_missing_points(curve: Curve) -> str | None:
    """Return why the curve has no reference points, or None if it has them."""
    if curve.problem:
        return curve.problem
    if curve["beta"] <= 0:
        return "No reference points: beta is not positive, so the data show no density dependence."
    if curve["ln_alpha"] <= 0:
        return "No reference points: log productivity is not positive, so the stock does not replace itself."
    return None


def report_estimates(rows: Rows, curve: Curve, terms: dict[str, Columns] | None = None) -> None:
    """Add the curve's parameters, or `terms` in their place, and then any reference points that it has."""
    for term, columns in (terms or curve.terms).items():
        rows.estimate(term, **columns)
    report_reference_points(rows, curve)


def report_reference_points(rows: Rows, curve: Curve) -> None:
    """Add any reference points, for median recruits, and with the suffix `_corrected` for mean recruits."""
    if explain_missing_points(curve):
        return
    for suffix in ("", "_corrected"):
        points, draws = curve.reference_points(corrected=bool(suffix))
        rows.estimate(
            [term + suffix for term in points],
            np.array(list(points.values())),
            **central_interval(np.column_stack(list(draws.values()))),
        )


def report_fit(rows: Rows, curve: Curve, broods: SpawnerRecruitBroods) -> None:
    """Add each brood's fitted recruits and residual, and the median curve with its interval.

    A drifting Ricker also gets each brood's ln_alpha.
    """
    median = broods.spawners * np.exp(curve.fitted)
    interval_factor = np.exp(Z95 * np.sqrt(curve.variance))
    rows.add(
        "series",
        quantity="recruits",
        year=broods.years,
        observed=broods.recruits,
        estimate=median,
        lower=median / interval_factor,
        upper=median * interval_factor,
    )
    rows.add(
        "series", quantity="residual", year=broods.years, estimate=broods.response - curve.fitted
    )
    if curve.states:
        rows.add("series", quantity="ln_alpha", year=broods.years, **curve.states)
    report_curve(rows, curve, broods.spawners.max())


def report_curve(rows: Rows, curve: Curve, most_spawners: float) -> None:
    """Add the median curve with its interval, to a little beyond `most_spawners`."""
    # Closer together near zero, where the curve bends most.
    spawners = np.linspace(0, 1, CURVE_POINTS) ** 1.5 * 1.1 * most_spawners
    drawn = curve.log_ratio(spawners, curve.draws.ln_alpha[:, None], curve.draws.beta[:, None])
    ends = central_interval(drawn) | {
        "estimate": curve.log_ratio(spawners, curve["ln_alpha"], curve["beta"])
    }
    rows.add(
        "curves",
        quantity="recruits",
        x_name="spawners",
        x=spawners,
        **{name: spawners * np.exp(np.minimum(value, 300)) for name, value in ends.items()},
    )
