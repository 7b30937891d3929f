"""Adds one hatchery's candidate to the results tables."""

import numpy as np

from models_py.cwt_survival.candidates import Candidate
from models_py.cwt_survival.likelihood import SurvivalFit, survival
from models_py.interface import Array
from models_py.result import Columns, Rows
from models_py.statistics import confidence_band, predictor_std_error, wald_columns

NO_PEAK_SHOWN = "the data do not show a peak"


def _survival_at(design: Array, fit: SurvivalFit) -> Columns:
    """Return the fitted survival and its 95% interval at each row of `design`."""
    ends = confidence_band(
        design @ fit.coefficients, predictor_std_error(design, fit.covariance), fit.degrees
    )
    return {
        "estimate": survival(ends["estimate"]),
        "lower": survival(ends["upper"]),
        "upper": survival(ends["lower"]),
    }


def report_estimates(rows: Rows, candidate: Candidate, fit: SurvivalFit, *, has_peak: bool) -> None:
    """Add a candidate's baseline survival, coefficients, scale, shares and any turning point.

    The turning point is also added as `optimum` if it is one. Both are flagged unless `has_peak`.
    """
    rows.estimate("baseline_survival", **_survival_at(np.eye(1, len(fit.coefficients)), fit))
    rows.estimate(
        candidate.formula.terms,
        **wald_columns(fit.coefficients[1:], fit.std_errors[1:], fit.degrees),
    )
    rows.estimate(
        ["scale", "recovered_share", "n_broods"], [fit.scale, fit.share, float(len(candidate.z))]
    )
    if ages := candidate.broods.ages:
        rows.estimate([f"share_age_{age}" for age in ages], fit.age_shares)
    if turning := candidate.turning_point():
        point, error, is_optimum = turning
        rows.estimate(
            ["turning_point", "optimum"][: 1 + is_optimum],
            **wald_columns(point, error, fit.degrees) | {"p_value": None},
            flag=None if has_peak else NO_PEAK_SHOWN,
        )


def report_survival(rows: Rows, candidate: Candidate, fit: SurvivalFit, *, selected: bool) -> None:
    """Add the fitted series if `selected`, and the survival curve if there is exactly one covariate."""
    formula, broods, z = candidate.formula, candidate.broods, candidate.z
    observed = broods.totals / broods.released / fit.share
    if selected:
        rows.add(
            "series",
            quantity="survival",
            year=broods.years,
            observed=observed,
            **_survival_at(formula.design(z), fit),
        )
    if len(formula.covariates) == 1:
        grid = np.linspace(z.min(), z.max(), 30)
        curve = rows.about(quantity="survival", x_name=formula.covariates[0])
        curve.add(
            "curves",
            x=candidate.mean + candidate.sd * grid,
            **_survival_at(formula.design(grid[:, None]), fit),
        )
        curve.add(
            "curves",
            x=candidate.mean + candidate.sd * z[:, 0],
            year=broods.years,
            observed=observed,
        )
