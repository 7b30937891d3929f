"""The size and shape of one covariate's effect on one series, allowing for autocorrelated noise."""

from dataclasses import dataclass, replace

import numpy as np

from models_py.interface import Array
from models_py.statistics.chance import Series
from models_py.statistics.intervals import posterior
from models_py.statistics.noise import independent_columns

DRAWS = 2000
SURE = 0.975
SURE_OF_A_SIDE = 0.95
"""A peak needs both sides, so a one-sided 5% test of each gives a false peak at most 5% of the time."""
LEAST_ON_A_SIDE = 4


@dataclass(frozen=True)
class Bend:
    """A quadratic's turning point, and what the data on each side of it show by themselves."""

    is_dome: bool
    is_shown: bool
    """Whether the quadratic term can be told from zero."""
    turning_point: dict[str, float]
    """Its estimate, lower and upper, in the covariate's units and within its observed range."""
    slope_below: int
    slope_above: int
    """Each is 1 or -1 where that side's slope is shown, and 0 where it is not."""

    @property
    def is_peak(self) -> bool:
        return (self.slope_below, self.slope_above) == (1, -1)

    @property
    def is_trough(self) -> bool:
        return (self.slope_below, self.slope_above) == (-1, 1)


def _draw(series: Series, columns: list[Array], random: np.random.Generator) -> Array | None:
    """Draws of these columns' coefficients. None if they cannot all be estimated."""
    rows = np.isfinite(np.sum(columns, axis=0))
    fit = series.regression(rows, *columns)
    n_baseline = independent_columns(series.baseline[rows]).shape[1] if fit else 0
    if not fit or rows.sum() - fit.degrees < n_baseline + len(columns):
        return None
    return fit.draw(series.values[rows], random, DRAWS)[:, -len(columns) :]


def slope_draws(series: Series, covariate: str, random: np.random.Generator) -> Array | None:
    """Draws of the change in the response per standard deviation of the covariate."""
    draws = _draw(series, [series.standardised()[covariate]], random)
    return None if draws is None else draws[:, 0]


def shown_sign(draws: Array, sure: float = SURE) -> int:
    """1 or -1 where this share of the draws lies on that side of zero, and otherwise 0."""
    return int(np.mean(draws > 0) >= sure) - int(np.mean(draws < 0) >= sure)


def shows_interaction(series: Series, first: str, second: str, random: np.random.Generator) -> bool:
    """Whether the product of two covariates can be told from zero, beside the two themselves."""
    values = series.standardised()
    a, b = values[first], values[second]
    draws = _draw(
        replace(series, baseline=np.column_stack([series.baseline, a, b])), [a * b], random
    )
    return draws is not None and bool(shown_sign(draws[:, 0]))


def find_bend(series: Series, covariate: str, random: np.random.Generator) -> Bend | None:
    """None where a quadratic cannot be fitted.

    A quadratic also fits a response that is flat and then falls, and gives it a peak that is not
    there. So a separate line is fitted on each side of the turning point (Simonsohn's two lines).
    """
    raw, z = series.covariates[covariate], series.standardised()[covariate]
    draws = _draw(series, [z, z**2], random)
    if draws is None:
        return None
    is_dome = bool(np.median(draws[:, 1]) < 0)
    linear, quadratic = draws.T * (1 if is_dome else -1)
    low, high = np.nanmin(z), np.nanmax(z)
    better_end = np.where(linear + quadratic * (low + high) > 0, high, low)
    highest = np.where(quadratic < 0, np.clip(-linear / (2 * quadratic), low, high), better_end)
    turn = float(np.median(highest))
    is_below, is_above = z < turn, z >= turn
    below = above = 0
    if min(is_below.sum(), is_above.sum()) >= LEAST_ON_A_SIDE:
        lines = _draw(
            series, [is_above + 0 * z, is_below * (z - turn), is_above * (z - turn)], random
        )
        if lines is not None:
            below, above = (shown_sign(draws, SURE_OF_A_SIDE) for draws in lines.T[1:])
    in_units = np.nanmean(raw) + np.nanstd(raw, ddof=1) * highest
    return Bend(is_dome, bool(shown_sign(draws[:, 1])), posterior(in_units), below, above)
