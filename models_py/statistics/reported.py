"""The regressions that are reported, fitted by statsmodels, with their residual diagnostics.

Searches and resampling loops call `regress` instead, which gives the same figures faster.
statsmodels takes over a second to import, so it is imported only when a fit needs it.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from models_py.interface import Array
from models_py.result import Rows
from models_py.statistics.regression import Regression, regress

LEAST_DEGREES = 4
MOST_LAGS = 5


def _least_squares(design: Array, response: Array) -> tuple[Any, Array]:
    """The statsmodels fit on columns of unit length, and the columns' original lengths."""
    from statsmodels.regression.linear_model import OLS

    lengths = np.linalg.norm(design, axis=0)
    return OLS(response, design / lengths).fit(), lengths


def reported_regression(design: Array, response: Array) -> Regression:
    """Least squares by statsmodels. A design without full rank is returned marked as such."""
    quick = regress(design, response)
    if not quick.is_full_rank:
        return quick
    fit, lengths = _least_squares(design, response)
    return replace(
        quick,
        coefficients=fit.params / lengths,
        unscaled=fit.normalized_cov_params / np.outer(lengths, lengths),
        residuals=fit.resid,
    )


def report_residual_diagnostics(rows: Rows, design: Array, response: Array) -> None:
    """Add tests of a regression's residuals to `results.diagnostics`.

    The rows must be in time order. The tests of autocorrelation take neighbouring rows as one step
    apart. A regression that fits exactly, or has too few rows to test, gets none.
    """
    from statsmodels.stats.diagnostic import acorr_ljungbox, het_breuschpagan
    from statsmodels.stats.outliers_influence import OLSInfluence
    from statsmodels.stats.stattools import durbin_watson, jarque_bera

    fit, _ = _least_squares(design, response)
    residuals, n = fit.resid, len(response)
    if fit.df_resid < LEAST_DEGREES or residuals.std() <= 1e-9 * np.abs(response).max():
        return
    lags = int(np.clip(n // 5, 1, MOST_LAGS))
    with np.errstate(divide="ignore", invalid="ignore"):
        statistics = {
            "durbin_watson": durbin_watson(residuals),
            "ljung_box_p_value": acorr_ljungbox(residuals, [lags])["lb_pvalue"].iloc[0],
            "jarque_bera_p_value": jarque_bera(residuals)[1],
            "max_cooks_distance": np.nanmax(OLSInfluence(fit).cooks_distance[0]),
        }
    if np.ptp(fitted := fit.fittedvalues) > 1e-9 * np.abs(fitted).max():
        against = np.column_stack([np.ones(n), fitted])
        statistics["breusch_pagan_p_value"] = het_breuschpagan(residuals, against)[1]
    rows.diagnostic(list(statistics), list(statistics.values()))
