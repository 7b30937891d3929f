"""The regressions that are reported, fitted by statsmodels, with their residual diagnostics.

Searches and resampling loops call `regress` instead, which gives the same figures faster.
statsmodels takes over a second to import, so it is imported only when a fit needs it.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from models_py.interface import Array
from models_py.result import Rows
from models_py.statistics.regression import Regression, regress, with_intercept

MIN_DEGREES = 4
MAX_LAGS = 5


def _least_squares(design: Array, response: Array) -> tuple[Any, Array]:
    """Fit statsmodels' OLS on columns scaled to unit length. Return it and the original lengths."""
    from statsmodels.regression.linear_model import OLS

    lengths = np.linalg.norm(design, axis=0)
    return OLS(response, design / lengths).fit(), lengths


def regress_with_statsmodels(design: Array, response: Array) -> Regression:
    """Fit least squares with statsmodels, for a regression whose figures are reported.

    A design without full rank gets the fit of `regress`, with `is_full_rank` false.
    """
    quick = regress(design, response)
    if not quick.is_full_rank:
        return quick
    fit, lengths = _least_squares(design, response)
    return replace(
        quick,
        coefficients=fit.params / lengths,
        unscaled_covariance=fit.normalized_cov_params / np.outer(lengths, lengths),
        residuals=fit.resid,
    )


def residual_statistics(residuals: Array) -> dict[str, float]:
    """Return tests of the residuals' independence and normality by name, or {} for an exact fit.

    Neighbouring residuals are taken to be one time step apart.
    """
    from statsmodels.stats.stattools import durbin_watson, jarque_bera
    from statsmodels.tsa.stattools import acf, q_stat

    if residuals.std() < 1e-9:
        return {}
    lags = int(np.clip(len(residuals) // 5, 1, MAX_LAGS))
    _, ljung_box_p_values = q_stat(acf(residuals, nlags=lags, fft=False)[1:], len(residuals))
    return {
        "durbin_watson": durbin_watson(residuals),
        "ljung_box_p_value": ljung_box_p_values[-1],
        "jarque_bera_p_value": jarque_bera(residuals)[1],
    }


def report_residual_diagnostics(rows: Rows, design: Array, response: Array) -> None:
    """Regress `response` on `design`, and add tests of the residuals to `results.diagnostics`.

    The rows must be in time order. A regression that fits exactly, has too few rows, or has a
    column of zeros gets none.
    """
    from statsmodels.stats.diagnostic import het_breuschpagan
    from statsmodels.stats.outliers_influence import OLSInfluence

    if len(response) - design.shape[1] < MIN_DEGREES or not design.any(axis=0).all():
        return
    fit, _ = _least_squares(design, response)
    if not (statistics := residual_statistics(fit.resid)):
        return
    with np.errstate(divide="ignore", invalid="ignore"):
        statistics["max_cooks_distance"] = np.nanmax(OLSInfluence(fit).cooks_distance[0])
    if np.ptp(fitted := fit.fittedvalues) > 1e-9 * np.abs(fitted).max():
        statistics["breusch_pagan_p_value"] = het_breuschpagan(fit.resid, with_intercept(fitted))[1]
    rows.diagnostic(list(statistics), list(statistics.values()))
