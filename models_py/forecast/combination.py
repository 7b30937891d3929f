"""Weights and intervals, each from the errors made before the year that it is for."""

from dataclasses import dataclass

import numpy as np

from models_py.interface import Array
from models_py.statistics import t_quantile

MIN_ERRORS = 4


def log_errors(forecasts: Array, runs: Array, offset: float) -> Array:
    return np.log1p(runs / offset) - np.log1p(forecasts / offset)


def recent_error(errors: Array, window: int) -> tuple[float, int]:
    """The root mean square of the latest errors, and their number; NaN if they are too few."""
    known = errors[np.isfinite(errors)][-window:]
    return (float(np.sqrt(np.mean(known**2))) if len(known) >= MIN_ERRORS else np.nan), len(known)


@dataclass(frozen=True)
class Combination:
    forecasts: Array
    weights: Array
    """Year by method."""
    ranks: Array


def combine(forecasts: Array, runs: Array, window: int, offset: float) -> Combination:
    """A geometric mean, weighted by the inverse of each method's mean squared log error."""
    errors = log_errors(forecasts, runs[:, None], offset)
    weights, ranks = np.zeros(forecasts.shape), np.full(forecasts.shape, np.nan)
    for t, offered in enumerate(np.isfinite(forecasts)):
        sizes = np.array([recent_error(own[:t], window)[0] for own in errors.T])
        if (proven := offered & np.isfinite(sizes)).any():
            weights[t, proven] = 1 / np.maximum(sizes[proven], 1e-6) ** 2
            ranks[t, proven] = np.argsort(np.argsort(sizes[proven], kind="stable")) + 1
        else:
            weights[t] = offered
    with np.errstate(invalid="ignore"):
        weights /= weights.sum(axis=1, keepdims=True)
    return Combination(
        offset * np.expm1((weights * np.nan_to_num(np.log1p(forecasts / offset))).sum(axis=1)),
        weights,
        ranks,
    )


def intervals(
    forecasts: Array, runs: Array, window: int, level: float, offset: float
) -> dict[str, Array]:
    errors = log_errors(forecasts, runs, offset)
    sizes = [recent_error(errors[:t], window) for t in range(len(runs))]
    half_width = np.array([size * t_quantile(max(count, 1), level) for size, count in sizes])
    centre = np.log1p(forecasts / offset)
    return {
        "lower": offset * np.maximum(np.expm1(centre - half_width), 0),
        "upper": offset * np.expm1(centre + half_width),
    }
