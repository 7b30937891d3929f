"""Four-year cyclic sockeye: which stocks cycle, and the Larkin curve for each of their lines.

    ln(R/S) = ln_alpha - beta S[t] - beta_lag_1 S[t-1] - beta_lag_2 S[t-2] - beta_lag_3 S[t-3]

With the three earlier years at their lines' usual spawners, each line has a Ricker curve of its own.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from models_py.interface import Array, normalise_name
from models_py.statistics import varies, wald_columns
from models_py.stock_recruit.broods import Broods
from models_py.stock_recruit.counts import Counts
from models_py.stock_recruit.curve import Curve
from models_py.stock_recruit.forms import DRAWS, ricker
from models_py.stock_recruit.options import Options

CYCLE = 4
MIN_WINDOWS = 13
"""Four whole cycles hold this many runs of four years."""
STEADY, WEAK = 0.8, 0.6
"""The shares of those runs in which the dominant line must lead, for a steady and for a weak cycle."""
MIN_CONTRAST = 5
MIN_BROODS = 12


def is_cyclic(data: pd.DataFrame, broods: Broods, counts: Counts, options: Options) -> bool:
    """Whether the stock is listed under `cyclic`, or else is a sockeye stock that shows a cycle.

    It must be the same line that dominates, since a variable stock often has some year with most
    of the fish. A weak cycle counts only if earlier years' spawners also appear to lower recruitment.
    """
    if options.cyclic is not None:
        return normalise_name(data["stock"].iloc[0]) in set(map(normalise_name, options.cyclic))
    if data["species"].iloc[0] != "sockeye":
        return False
    holds_half, is_largest = dominance(counts)
    if holds_half >= STEADY:
        return True
    if holds_half < WEAK or is_largest < STEADY:
        return False
    larkin = fit_larkin(broods, counts, options)
    if isinstance(larkin, str) or not (fit := larkin.curve.regression):
        return False
    summed_lags = np.array([0, 0, 1, 1, 1])
    return bool(summed_lags @ fit.coefficients > fit.mean_std_error(summed_lags))


def dominance(counts: Counts) -> tuple[float, float]:
    """The shares of all runs of four years in which the main line has over half the fish, and the most.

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
    own = windows[np.arange(len(windows)), (counts.years[is_whole] - dominant) % CYCLE]
    return float(np.mean(2 * own > windows.sum(axis=1))), float(np.mean(own >= windows.max(axis=1)))


def describe_shift(counts: Counts, dominant: int) -> str:
    """A sentence if another line has been larger over the last three cycles; otherwise empty."""
    recent = counts.years > counts.last_year - 3 * CYCLE
    sizes = pd.Series(counts.logs[recent]).groupby(counts.years[recent] % CYCLE).mean()
    if (largest := int(sizes.idxmax())) == dominant:
        return ""
    line = counts.of_line(largest, CYCLE)
    return (
        f"Over the last three cycles the line of {line.last_year} has been larger, with "
        f"{line.spawners[-1]:,.0f} spawners in that year."
    )


def usual_spawners(counts: Counts) -> Array:
    """Each line's geometric mean, in order of the year modulo 4."""
    lines = counts.years % CYCLE
    return np.exp(np.bincount(lines, counts.logs, CYCLE) / np.bincount(lines, minlength=CYCLE))


def earlier_spawners(counts: Counts, years: Array) -> Array:
    """The spawners one, two and three years before each of these years; NaN where not counted."""
    known = dict(zip(counts.years, counts.spawners, strict=True))
    return np.array([[known.get(year - lag, np.nan) for lag in (1, 2, 3)] for year in years])


@dataclass(frozen=True)
class Larkin:
    broods: Broods
    """Those whose three earlier years were counted."""
    curve: Curve
    by_line: list[Curve]
    """Each line's Ricker curve, in order of the year modulo 4."""
    dominant: int


def fit_larkin(broods: Broods, counts: Counts, options: Options) -> Larkin | str:
    """The fit, or why there is none."""
    earlier = earlier_spawners(counts, broods.years)
    known = np.isfinite(earlier.sum(axis=1))
    if known.sum() < (least := max(MIN_BROODS, options.min_broods)):
        return f"{known.sum()} broods have the three earlier years counted, and it needs {least}"
    broods, lags = broods.only(known), -earlier[known]
    names = [f"beta_lag_{lag}" for lag in (1, 2, 3)]
    curve = ricker(broods, options.random(4), dict(zip(names, lags.T, strict=True)))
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
        draws = {
            "ln_alpha": coefficients @ weights,
            "beta": coefficients[:, 1],
            "variance": sigma**2,
        }
        by_line.append(replace(curve, terms=curve.terms | {"ln_alpha": ln_alpha}, draws=draws))
    return Larkin(broods, curve, by_line, int(usual.argmax()))
