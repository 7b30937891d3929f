"""Statistical building blocks that the models share.

These use scipy.special, since importing scipy.stats would add a second to every worker's start.
"""

from models_py.statistics.criteria import (
    Ranking,
    aicc,
    gaussian_log_likelihood,
    rank,
    score_likelihood,
)
from models_py.statistics.intervals import (
    Z95,
    central_interval,
    confidence_band,
    predictor_std_error,
    summarise_draws,
    t_p_value,
    t_quantile,
    wald_columns,
)
from models_py.statistics.profile import minimise
from models_py.statistics.regression import Regression, regress, with_intercept
from models_py.statistics.reported import regress_with_statsmodels, report_residual_diagnostics
from models_py.statistics.series import correlate, report_correlations, standardise, varies

__all__ = [
    "Z95",
    "Ranking",
    "Regression",
    "aicc",
    "central_interval",
    "confidence_band",
    "correlate",
    "gaussian_log_likelihood",
    "minimise",
    "predictor_std_error",
    "rank",
    "regress",
    "regress_with_statsmodels",
    "report_correlations",
    "report_residual_diagnostics",
    "score_likelihood",
    "standardise",
    "summarise_draws",
    "t_p_value",
    "t_quantile",
    "varies",
    "wald_columns",
    "with_intercept",
]
