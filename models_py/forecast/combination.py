"""Combines forecasts into a weighted geometric mean, each year using only the errors made before it.

The simple methods are averaged by their recent errors. The dynamic regression then takes weight from
that mean, and forecasts that bring outside information take weight from both. How much each takes
depends on how its recent errors compare with those of the mean that it joins.
"""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from models_py.interface import Array

MIN_ERRORS = 4
DYNAMIC_ODDS, DYNAMIC_POWER = 3, 4
"""The dynamic regression's odds at equal errors, and the power of the ratio of errors that moves them."""
OUTSIDE_POWER = 10
"""The same power for an outside forecast. It is high, since a good survey can beat all else by far."""


class Role(Enum):
    """A method's part in the combination."""

    DYNAMIC = auto()
    SIMPLE = auto()
    OUTSIDE = auto()
    NONE = auto()
    """It has no weight, though it is scored."""


def log_errors(forecasts: Array, runs: Array, offset: float) -> Array:
    """Return ln(run + offset) minus ln(forecast + offset)."""
    return np.log1p(runs / offset) - np.log1p(forecasts / offset)


def recent_mean(values: Array, window: int) -> tuple[Array, Array]:
    """Return, for each year, the mean of the last `window` known values before it, and their number.

    The mean is NaN if there are fewer than `MIN_ERRORS`.
    """
    is_known = np.isfinite(values)
    n_before = np.cumsum(is_known) - is_known
    padded = np.append(np.zeros(window), values[is_known])
    sums, count = (
        padded[n_before[:, None] + np.arange(window)].sum(axis=1),
        np.minimum(n_before, window),
    )
    return np.where(count >= MIN_ERRORS, sums / np.maximum(count, 1), np.nan), count


@dataclass(frozen=True)
class Combination:
    """The combined forecast of each year, with the methods' weights and ranks."""

    forecasts: Array
    weights: Array
    """The weights as year by method, as are the ranks."""
    ranks: Array


def combine_forecasts(
    forecasts: Array, roles: Array, runs: Array, window: int, offset: float
) -> Combination:
    """Combine the methods' forecasts. They and each one's `Role` are given as year by method.

    Errors are the last `window` earlier log errors, and `offset` is added before taking logs. A method
    with too few has no rank, and no weight unless that is true of all the simple methods.
    """
    logs = np.nan_to_num(np.log1p(forecasts / offset))
    errors = log_errors(forecasts, runs[:, None], offset)
    sizes = np.where(np.isfinite(forecasts), _recent_sizes(errors, window), np.nan)

    def average(weights: Array) -> Array:
        return np.where(
            weights.any(axis=1), offset * np.expm1((weights * logs).sum(axis=1)), np.nan
        )

    def compare_errors(weights: Array, role: Role) -> Array:
        """Return the weighted mean's recent error over that of each method in this role, on shared years."""
        ours = log_errors(average(weights), runs, offset)[:, None]
        is_shared = np.isfinite(ours + errors)
        our_size, their_size = (
            _recent_sizes(np.where(is_shared, each, np.nan), window) for each in (ours, errors)
        )
        return np.where(roles == role, our_size / their_size, np.nan)

    is_simple = roles == Role.SIMPLE
    by_error = np.where(is_simple, np.nan_to_num(sizes**-2), 0)
    weights = _as_shares(np.where(by_error.any(axis=1, keepdims=True), by_error, is_simple))
    ratios = np.nan_to_num(compare_errors(weights, Role.DYNAMIC), nan=1)
    weights = _as_shares(weights + (roles == Role.DYNAMIC) * DYNAMIC_ODDS * ratios**DYNAMIC_POWER)
    odds = compare_errors(weights, Role.OUTSIDE) ** OUTSIDE_POWER
    # The outside forecasts share their odds, so that trying many does not crowd out the other methods.
    n_rivals = np.maximum(np.isfinite(odds).sum(axis=1, keepdims=True), 1)
    weights = _as_shares(weights + np.nan_to_num(odds) / n_rivals)
    ranks = np.argsort(np.argsort(sizes, axis=1, kind="stable"), axis=1) + 1
    return Combination(average(weights), weights, np.where(np.isfinite(sizes), ranks, np.nan))


def _recent_sizes(errors: Array, window: int) -> Array:
    """Return each column's recent root mean square, kept above zero so that it can be divided by."""
    squares = np.column_stack([recent_mean(one**2, window)[0] for one in errors.T])
    return np.maximum(np.sqrt(squares), 1e-6)


def _as_shares(weights: Array) -> Array:
    """Scale each row to add up to 1, unless it is all zeros."""
    totals = weights.sum(axis=1, keepdims=True)
    return weights / np.where(totals > 0, totals, 1)
