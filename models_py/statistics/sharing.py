"""Whether several series vary together by more than independent ones would, and on what time scale.

The statistic is the first eigenvalue of their correlations. It is taken of the series themselves,
and of each year's departure from its neighbours. Both are compared with
surrogates that keep each series' own autocorrelation.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models_py.interface import Array
from models_py.statistics.chance import LEVEL, SURROGATES, Series
from models_py.statistics.noise import NoisyRegression
from models_py.statistics.regression import regress

LEAST_COMMON_YEARS = 5
SURROGATES_AT_ONCE = 111


@dataclass(frozen=True)
class Sharing:
    n_series: int
    p_value: float
    share: float
    """Of the variance, in the first principal component."""
    share_by_chance: float
    """The surrogates' median."""
    in_trends: bool
    """Whether what is shared persists from one year to the next."""
    in_single_years: bool
    """Whether departures from the neighbouring years are shared."""


def measure_sharing(
    series: Sequence[Series], step: int, random: np.random.Generator
) -> Sharing | None:
    """None where too few years have two series. Neighbouring years are `step` apart."""
    fits = [(one, one.regression(np.ones(len(one.years), bool))) for one in series]
    usable = [(one, fit) for one, fit in fits if fit]
    if len(usable) < 2:
        return None
    years, n_series = np.unique(
        np.concatenate([one.years for one, _ in usable]), return_counts=True
    )
    if (n_series > 1).sum() < LEAST_COMMON_YEARS:
        return None
    years = np.arange(years[0], years[-1] + 1)
    observed = _residuals(usable, years, [one.values[:, None] for one, _ in usable])
    statistics = [_statistics(observed, step)]
    for _ in range(SURROGATES // SURROGATES_AT_ONCE):
        surrogates = [
            fit.surrogates(
                one.values,
                random.standard_normal((len(one.years), SURROGATES_AT_ONCE)),
                random.random(SURROGATES_AT_ONCE),
            )
            for one, fit in usable
        ]
        statistics.append(_statistics(_residuals(usable, years, surrogates), step))
    table = np.hstack(statistics)
    scores = (table - table[:, 1:].mean(axis=1, keepdims=True)) / np.maximum(
        table[:, 1:].std(axis=1, keepdims=True), 1e-12
    )
    largest = scores.max(axis=0)
    return Sharing(
        n_series=len(usable),
        p_value=float(np.mean(largest >= largest[0])),
        share=float(table[0, 0]),
        share_by_chance=float(np.median(table[0, 1:])),
        in_trends=_persists(observed[0], step, random),
        in_single_years=bool(np.mean(table[1] >= table[1, 0]) <= LEVEL),
    )


def _residuals(
    usable: Sequence[tuple[Series, NoisyRegression]], years: Array, values: Sequence[Array]
) -> Array:
    """About each series' baseline: set by series by year, NaN where there is no value."""
    table = np.full((values[0].shape[1], len(usable), len(years)), np.nan)
    for i, ((one, _), own) in enumerate(zip(usable, values, strict=True)):
        fit = regress(one.baseline, one.values)
        fitted = one.baseline @ fit.unscaled @ one.baseline.T @ own
        table[:, i, one.years - years[0]] = (own - fitted).T
    return table


def _unit_rows(table: Array) -> Array:
    """Each series at unit length, with zero for a missing year."""
    table = np.nan_to_num(table)
    return table / np.maximum(np.linalg.norm(table, axis=-1, keepdims=True), 1e-300)


def _first_share(table: Array) -> Array:
    """The first principal component's share of the variance, for each set."""
    unit = _unit_rows(table)
    products = unit @ unit.mT if unit.shape[1] <= unit.shape[2] else unit.mT @ unit
    return np.linalg.eigvalsh(products)[:, -1] / unit.shape[1]


def _statistics(table: Array, step: int) -> Array:
    """That share for the series, and for each year's departure from the mean of its two neighbours."""
    departures = table[..., step:-step] - (table[..., : -2 * step] + table[..., 2 * step :]) / 2
    return np.array([_first_share(table), _first_share(departures)])


def _persists(table: Array, step: int, random: np.random.Generator) -> bool:
    """Whether one series foretells the others' next year, more than with the years shuffled."""
    unit = _unit_rows(table)
    present = np.flatnonzero(unit.any(axis=0))
    weighted = np.linalg.svd(unit, full_matrices=False)[0][:, :1] * unit
    across = np.outer(weighted.sum(axis=0), weighted.sum(axis=0)) - weighted.T @ weighted
    orders = np.tile(np.arange(unit.shape[1]), (SURROGATES + 1, 1))
    orders[1:, present] = random.permuted(orders[1:, present], axis=1)
    lagged = across[orders[:, :-step], orders[:, step:]].sum(axis=1)
    return bool(np.mean(lagged >= lagged[0]) <= LEVEL)
