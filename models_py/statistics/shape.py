"""The size and shape of one covariate's effect on one series, allowing for autocorrelated noise."""

from dataclasses import dataclass, replace

import numpy as np

from models_py.interface import Array
from models_py.statistics.chance import ResponseSeries
from models_py.statistics.intervals import IntervalEstimate, summarise_draws
from models_py.statistics.noise import drop_dependent_columns

DRAWS = 2000
TWO_SIDED_QUANTILE = 0.975
ONE_SIDED_PROBABILITY = 0.95
"""The one-sided confidence for the slope on each side of a turning point.

A peak needs both sides, so a 5% test of each gives a false peak at most 5% of the time.
"""
MIN_YEARS_PER_SIDE = 4


@dataclass(frozen=True)
class Curvature:
    """A quadratic's turning point, and what the data on each side of it show by themselves."""

    is_dome: bool
    is_significant: bool
    """Whether the quadratic term can be told from zero."""
    turning_point: IntervalEstimate
    """The turning point in the covariate's units, kept within its observed range."""
    slope_below: int
    slope_above: int
    """Each is 1 or -1 where that side's slope is shown, and 0 where it is not."""

    @property
    def is_peak(self) -> bool:
        return (self.slope_below, self.slope_above) == (1, -1)

    @property
    def is_trough(self) -> bool:
        return (self.slope_below, self.slope_above) == (-1, 1)


def _draw(
    series: ResponseSeries, columns: list[Array], random: np.random.Generator
) -> Array | None:
    """Draw these columns' coefficients beside the baseline, or return None if any is inestimable."""
    rows = np.isfinite(np.sum(columns, axis=0))
    fit = series.regression(rows, *columns)
    n_baseline = drop_dependent_columns(series.baseline[rows]).shape[1] if fit else 0
    if not fit or rows.sum() - fit.degrees < n_baseline + len(columns):
        return None
    return fit.draw(series.values[rows], random, DRAWS)[:, -len(columns) :]


def draw_slopes(
    series: ResponseSeries, covariate: str, random: np.random.Generator
) -> Array | None:
    """Draw the change in the response per standard deviation of the covariate.

    Returns None if the slope cannot be estimated.
    """
    draws = _draw(series, [series.standardised()[covariate]], random)
    return None if draws is None else draws[:, 0]


def credible_sign(draws: Array, probability: float = TWO_SIDED_QUANTILE) -> int:
    """Return 1 or -1 if at least `probability` of the draws have that sign, and otherwise 0."""
    return int(np.mean(draws > 0) >= probability) - int(np.mean(draws < 0) >= probability)


def has_interaction(
    series: ResponseSeries, first: str, second: str, random: np.random.Generator
) -> bool:
    """Return whether two covariates' product has a significant effect, beside their main effects.

    It is False if that effect cannot be estimated.
    """
    values = series.standardised()
    a, b = values[first], values[second]
    draws = _draw(
        replace(series, baseline=np.column_stack([series.baseline, a, b])), [a * b], random
    )
    return draws is not None and bool(credible_sign(draws[:, 0]))


def estimate_curvature(
    series: ResponseSeries, covariate: str, random: np.random.Generator
) -> Curvature | None:
    """Fit a quadratic in the covariate, and describe its turning point and the slope on each side.

    Returns None if a quadratic cannot be fitted.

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
    if min(is_below.sum(), is_above.sum()) >= MIN_YEARS_PER_SIDE:
        lines = _draw(
            series, [is_above + 0 * z, is_below * (z - turn), is_above * (z - turn)], random
        )
        if lines is not None:
            below, above = (credible_sign(draws, ONE_SIDED_PROBABILITY) for draws in lines.T[1:])
    in_units = np.nanmean(raw) + np.nanstd(raw, ddof=1) * highest
    return Curvature(
        is_dome=is_dome,
        is_significant=bool(credible_sign(draws[:, 1])),
        turning_point=IntervalEstimate(**summarise_draws(in_units)),
        slope_below=below,
        slope_above=above,
    )
