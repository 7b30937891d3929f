"""Standardising and correlating series that may have gaps."""

from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from models_py.interface import Array
from models_py.result import Rows
from models_py.statistics.intervals import t_p_value


def varies(values: Any) -> bool:
    """Return whether the finite values differ from each other by more than rounding."""
    known = np.asarray(values, dtype=float)
    known = known[np.isfinite(known)]
    return len(known) > 1 and bool(np.ptp(known) > 1e-10 * max(np.abs(known).max(), 1e-300))


def standardise(values: Array) -> Array:
    """Return z-scores along the first axis, using the sample standard deviation and ignoring NaN."""
    return (values - np.nanmean(values, axis=0)) / np.nanstd(values, axis=0, ddof=1)


def correlate(one: Array, other: Array) -> tuple[float, float, int]:
    """Return Pearson's r, its P value and the number of pairs in which both values are known.

    The first two are NaN if there are under three pairs, or if either series is constant in them.
    """
    both = np.isfinite(one) & np.isfinite(other)
    n = int(both.sum())
    if n < 3 or not (varies(one[both]) and varies(other[both])):
        return np.nan, np.nan, n
    r = float(np.corrcoef(one[both], other[both])[0, 1])
    return r, float(t_p_value(r * np.sqrt((n - 2) / max(1 - r * r, 1e-300)), n - 2)), n


def report_correlations(rows: Rows, quantity: str, series: pd.DataFrame) -> None:
    """Add the correlation of every pair of the frame's columns to the `correlations` table."""
    for first, second in combinations(series.columns, 2):
        r, p_value, n = correlate(series[first].to_numpy(float), series[second].to_numpy(float))
        rows.add(
            "correlations",
            quantity=quantity,
            first_name=first,
            second_name=second,
            estimate=r,
            p_value=p_value,
            n_observations=n,
        )
