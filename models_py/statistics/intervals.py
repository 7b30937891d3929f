"""Intervals and P values, from standard errors or from draws."""

from typing import Any, NamedTuple

import numpy as np
from scipy import special

from models_py.interface import Array
from models_py.result import Columns

Z95 = float(special.ndtri(0.975))


class IntervalEstimate(NamedTuple):
    """A point estimate with the ends of its interval."""

    estimate: float
    lower: float
    upper: float


def t_quantile(degrees: float, level: float = 0.95) -> float:
    """Return the half-width, in standard errors, of a central t interval at this level."""
    return float(special.stdtrit(degrees, (1 + level) / 2))


def t_p_value(t: Any, degrees: float) -> Any:
    """Return the two-sided P value of a t statistic."""
    return 2 * special.stdtr(degrees, -np.abs(t))


def predictor_std_error(design: Array, covariance: Array) -> Array:
    """Return the standard error of the linear predictor at each row of `design`."""
    return np.sqrt(np.maximum(((design @ covariance) * design).sum(axis=-1), 0))


def confidence_band(estimate: Any, std_error: Any, degrees: float = np.inf) -> Columns:
    """Return the columns `estimate`, `lower` and `upper` of a 95% t interval.

    With the default degrees of freedom, the interval is normal.
    """
    half_width = t_quantile(degrees) * std_error
    return {"estimate": estimate, "lower": estimate - half_width, "upper": estimate + half_width}


def wald_columns(estimate: Any, std_error: Any, degrees: float = np.inf) -> Columns:
    """Return the `results.estimates` columns: estimate, error, 95% interval and Wald P value."""
    with np.errstate(divide="ignore", invalid="ignore"):
        p_value = t_p_value(np.divide(estimate, std_error), degrees)
    return confidence_band(estimate, std_error, degrees) | {
        "std_error": std_error,
        "p_value": p_value,
    }


def central_interval(draws: Array, level: float = 0.95) -> Columns:
    """Return `lower` and `upper`, the ends of the draws' central interval along the first axis.

    An end is infinite if enough of the draws are.
    """
    tail = (1 - level) / 2
    ordered, outside = np.sort(np.ascontiguousarray(draws.T)).T, int(tail * len(draws))
    return {"lower": ordered[outside], "upper": ordered[-1 - outside]}


def summarise_draws(draws: Array, level: float = 0.95) -> Columns:
    """Return the draws' median as `estimate`, with the ends of their central interval."""
    return {"estimate": np.median(draws, axis=0), **central_interval(draws, level)}
