"""Pieces that the models share.

These use scipy.special, since importing scipy.stats would add a second to every worker's start.
"""

from models_py.statistics.criteria import Ranking, aicc, gaussian_log_likelihood, rank, scores
from models_py.statistics.intervals import (
    Z95,
    band,
    error_at,
    interval,
    posterior,
    t_p_value,
    t_quantile,
    wald,
)
from models_py.statistics.profile import minimise
from models_py.statistics.regression import Regression, regress, with_intercept
from models_py.statistics.reported import report_residual_diagnostics, reported_regression
from models_py.statistics.series import correlate, report_correlations, standardise, varies

__all__ = [
    "Z95",
    "Ranking",
    "Regression",
    "aicc",
    "band",
    "correlate",
    "error_at",
    "gaussian_log_likelihood",
    "interval",
    "minimise",
    "posterior",
    "rank",
    "regress",
    "report_correlations",
    "report_residual_diagnostics",
    "reported_regression",
    "scores",
    "standardise",
    "t_p_value",
    "t_quantile",
    "varies",
    "wald",
    "with_intercept",
]
