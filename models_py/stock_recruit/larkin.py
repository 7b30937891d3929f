"""Four-year cyclic sockeye: which stocks cycle, and the Larkin curve for each of their lines.

    ln(R/S) = ln_alpha - beta S[t] - beta_lag_1 S[t-1] - beta_lag_2 S[t-2] - beta_lag_3 S[t-3]

With the three earlier years at their lines' usual spawners, each line has a Ricker curve of its own.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from models_py.interface import Array, normalise_name
from models_py.statistics import varies, wald_columns
from models_py.stock_recruit.broods import SpawnerRecruitBroods
from models_py.stock_recruit.counts import SpawnerCounts
from models_py.stock_recruit.curve import Curve, ParameterDraws
from models_py.stock_recruit.forms import DRAWS, fit_ricker
from models_py.stock_recruit.options import Options

CYCLE = 4
MIN_WINDOWS = 13
"""The number of four-year windows in four whole cycles."""
STEADY_SHARE, WEAK_SHARE = 0.8, 0.6
"""The shares of those windows in which the dominant line must lead, for a steady and a weak cycle."""
MIN_CONTRAST = 5
MIN_BROODS = 12


def is_cyclic(
    data: pd.DataFrame, broods: SpawnerRecruitBroods, counts: SpawnerCounts, options: Options
) -> bool:
    """Return whether the stock has a four-year cycle.

    If the option `cyclic` is set, its list decides. Otherwise the stock must be sockeye, and its
    counts must show a cycle.

    It must be the same line that dominates, since a variable stock often has some year with most
    of the fish. A weak cycle counts only if earlier years' spawners also appear to lower recruitment.
    """
    if options.cyclic is not None:
        return normalise_name(data["stock"].iloc[0]) in set(map(normalise_name, options.cyclic))
    if data["species"].iloc[0] != "sockeye":
        return False
    holds_half, is_largest = measure_dominance(counts)
    if holds_half >= STEADY_SHARE:
        return True
    if holds_half < WEAK_SHARE or is_largest < STEADY_SHARE:
        return False
    larkin = fit_larkin(broods, counts, options)
    if isinstance(larkin, str) or not (fit := larkin.curve.regression):
        return False
    summed_lags = np.array([0, 0, 1, 1, 1])
    return bool(summed_lags @ fit.coefficients > fit.mean_std_error(summed_lags))


def measure_dominance(counts: SpawnerCounts) -> tuple[float, float]:
    """Return how often the main line has over half the spawners, and how often it is the largest.

    Each is a share of all four-year windows.

    Both are 0 for a short record, and where that line does not far outweigh the others.
    """
    windows = np.column_stack([counts.spawners, earlier_spawners(counts, counts.years)])
    is_whole = np.isfinite(windows.sum(axis=1))
    if is_whole.sum() < MIN_WINDOWS:
        return 0, 0
    usual, windows = usual_spawners(counts), windows[is_whole]
    dominant = int(usual.argmax())
    if usual[dominant] < MIN_CONTRAST * np.exp(np.log(np.delete(usual, dominant)).mean()):
        return 0, 0
    dominant_spawners = windows[
        np.arange(len(windows)), (counts.years[is_whole] - dominant) % CYCLE
    ]
    return float(np.mean(2 * dominant_spawners > windows.sum(axis=1))), float(
        np.mean(dominant_spawners >= windows.max(axis=1))
    )


def describe_shift(counts: SpawnerCounts, dominant: int) -> str:
    """Return a sentence if another line has been larger over the last three cycles, or else "".

    `dominant` is the dominant line's year modulo 4.
    """
    recent = counts.years > counts.last_year - 3 * CYCLE
    sizes = pd.Series(counts.logs[recent]).groupby(counts.years[recent] % CYCLE).mean()
    if (largest := int(sizes.idxmax())) == dominant:
        return ""
    line = counts.select_line(largest, CYCLE)
    return (
        f"Over the last three cycles the line of {line.last_year} has been larger, with "
        f"{line.spawners[-1]:,.0f} spawners in that year."
    )


def usual_spawners(counts: SpawnerCounts) -> Array:
    """Return each line's geometric mean spawners, in order of the year modulo 4."""
    lines = counts.years % CYCLE
    return np.exp(np.bincount(lines, counts.logs, CYCLE) / np.bincount(lines, minlength=CYCLE))


def earlier_spawners(counts: SpawnerCounts, years: Array) -> Array:
    """Return the spawners one, two and three years before each year, with NaN where not counted."""
    known = dict(zip(counts.years, counts.spawners, strict=True))
    return np.array([[known.get(year - lag, np.nan) for lag in (1, 2, 3)] for year in years])


@dataclass(frozen=True)
class LarkinFit:
    """The Larkin curve, and the Ricker curve that it implies for each of the four lines."""

    broods: SpawnerRecruitBroods
    """The broods whose three earlier years were counted."""
    curve: Curve
    by_line: list[Curve]
    """Each line's Ricker curve, in order of the year modulo 4."""
    dominant: int
    """The year modulo 4 of the line with the most spawners."""


def fit_larkin(
    broods: SpawnerRecruitBroods, counts: SpawnerCounts, options: Options
) -> LarkinFit | str:
    """Fit the Larkin curve. Return the fit, or a clause that says why there is none."""
    earlier = earlier_spawners(counts, broods.years)
    known = np.isfinite(earlier.sum(axis=1))
    if known.sum() < (minimum := max(MIN_BROODS, options.min_broods)):
        return f"{known.sum()} broods have the three earlier years counted, and it needs {minimum}"
    broods, lags = broods.subset(known), -earlier[known]
    names = [f"beta_lag_{lag}" for lag in (1, 2, 3)]
    curve = fit_ricker(broods, options.random(4), dict(zip(names, lags.T, strict=True)))
    if curve.problem or not varies(broods.spawners):
        return "the earlier years' spawners cannot be told apart"
    curve = replace(curve, form="larkin")
    usual, by_line = usual_spawners(counts), []
    assert curve.regression
    coefficients, sigma = curve.regression.draw(options.random(4), DRAWS)
    for line in range(CYCLE):
        weights = np.array([1, 0, *(-usual[(line - lag) % CYCLE] for lag in (1, 2, 3))])
        ln_alpha = wald_columns(
            weights @ curve.regression.coefficients,
            curve.regression.mean_std_error(weights),
            curve.regression.degrees,
        )
        draws = ParameterDraws(
            ln_alpha=coefficients @ weights, beta=coefficients[:, 1], variance=sigma**2
        )
        by_line.append(replace(curve, terms=curve.terms | {"ln_alpha": ln_alpha}, draws=draws))
    return LarkinFit(broods=broods, curve=curve, by_line=by_line, dominant=int(usual.argmax()))
