"""Combines forecasts and gives them intervals, each year using only the errors made before it."""

from dataclasses import dataclass

import numpy as np

from models_py.interface import Array
from models_py.statistics import t_quantile

MIN_ERRORS = 4


def log_errors(forecasts: Array, runs: Array, offset: float) -> Array:
    """Return ln(run + offset) minus ln(forecast + offset)."""
    return np.log1p(runs / offset) - np.log1p(forecasts / offset)


def recent_error(errors: Array, window: int) -> tuple[float, int]:
    """Return the root mean square of the last `window` known errors, and their number.

    The root mean square is NaN if there are too few.
    """
    known = errors[np.isfinite(errors)][-window:]
    return (float(np.sqrt(np.mean(known**2))) if len(known) >= MIN_ERRORS else np.nan), len(known)


@dataclass(frozen=True)
class Combination:
    """The combined forecast of each year, with the methods' weights and ranks."""

    forecasts: Array
    weights: Array
    """The weights as year by method, as are the ranks."""
    ranks: Array


def combine_forecasts(forecasts: Array, runs: Array, window: int, offset: float) -> Combination:
    """Combine the methods' forecasts, given as year by method, into a weighted geometric mean.

    A method's weight is the inverse of the mean square of its last `window` earlier log errors. One
    with too few errors has no weight or rank; if that is true of all, they are weighted equally.
    `offset` is added before taking logs.
    """
    errors = log_errors(forecasts, runs[:, None], offset)
    weights, ranks = np.zeros(forecasts.shape), np.full(forecasts.shape, np.nan)
    for t, offered in enumerate(np.isfinite(forecasts)):
        sizes = np.array([recent_error(method_errors[:t], window)[0] for method_errors in errors.T])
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


def compute_intervals(
    forecasts: Array, runs: Array, window: int, level: float, offset: float
) -> dict[str, Array]:
    """Return each forecast's `lower` and `upper` ends, from a t distribution on earlier log errors.

    It uses the last `window` of them, and gives NaN if there are too few. `level` is a share, such
    as 0.8, and `offset` is added before taking logs.
    """
    errors = log_errors(forecasts, runs, offset)
    sizes = [recent_error(errors[:t], window) for t in range(len(runs))]
    half_width = np.array([size * t_quantile(max(count, 1), level) for size, count in sizes])
    centre = np.log1p(forecasts / offset)
    return {
        "lower": offset * np.maximum(np.expm1(centre - half_width), 0),
        "upper": offset * np.expm1(centre + half_width),
    }
