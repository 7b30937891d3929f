"""Intervals and P values, from standard errors or from draws."""

from typing import Any

import numpy as np
from scipy import special

from models_py.interface import Array

Z95 = float(special.ndtri(0.975))


def t_quantile(degrees: float, level: float = 0.95) -> float:
    return float(special.stdtrit(degrees, (1 + level) / 2))


def t_p_value(t: Any, degrees: float) -> Any:
    return 2 * special.stdtr(degrees, -np.abs(t))


def error_at(design: Array, covariance: Array) -> Array:
    """The standard error of a linear predictor at these rows."""
    return np.sqrt(np.maximum(((design @ covariance) * design).sum(axis=-1), 0))


def band(estimate: Any, std_error: Any, degrees: float = np.inf) -> dict[str, Any]:
    """The columns of `results.series` and `results.curves` for a normal or t estimate."""
    reach = t_quantile(degrees) * std_error
    return {"estimate": estimate, "lower": estimate - reach, "upper": estimate + reach}


def wald(estimate: Any, std_error: Any, degrees: float = np.inf) -> dict[str, Any]:
    """The columns of `results.estimates` for a normal or t estimate."""
    with np.errstate(divide="ignore", invalid="ignore"):
        p_value = t_p_value(np.divide(estimate, std_error), degrees)
    return band(estimate, std_error, degrees) | {"std_error": std_error, "p_value": p_value}


def interval(draws: Array, level: float = 0.95) -> dict[str, Any]:
    """The central interval along the first axis. Infinite draws give an open end."""
    tail = (1 - level) / 2
    ordered, outside = np.sort(np.ascontiguousarray(draws.T)).T, int(tail * len(draws))
    return {"lower": ordered[outside], "upper": ordered[-1 - outside]}


def posterior(draws: Array, level: float = 0.95) -> dict[str, Any]:
    return {"estimate": np.median(draws, axis=0), **interval(draws, level)}
