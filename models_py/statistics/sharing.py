"""Whether several series vary together by more than independent ones would, and on what time scale.

The statistic is the first eigenvalue of their correlations. It is taken of the whitened series, of
their running sums, and of each year's departure from its neighbours, and the largest of the three
decides. A surrogate gives each of a series' cosine components a random sign. That keeps the series'
own autocorrelation and drift, since independent drifts often line up by chance, and breaks its ties
to the others.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from models_py.interface import Array
from models_py.statistics.chance import SIGNIFICANCE_LEVEL, SURROGATES, ResponseSeries

MIN_COMMON_YEARS = 5
SURROGATES_AT_ONCE = 111
SMOOTHING = 5
"""The number of years in a running sum."""


@dataclass(frozen=True)
class Sharing:
    """The outcome of the test of whether several series vary together."""

    n_series: int
    p_value: float
    share: float
    """The share of the variance that is in the first principal component."""
    share_by_chance: float
    """The median of that share among the surrogates."""
    in_trends: bool
    """Whether what is shared persists from one year to the next."""
    in_single_years: bool
    """Whether departures from the neighbouring years are shared."""


def measure_sharing(
    series: Sequence[ResponseSeries], step: int, random: np.random.Generator
) -> Sharing | None:
    """Test whether the series vary together, about their baselines, more than independent ones would.

    Neighbouring years are `step` apart. A series too short to fit is left out. Returns None if too
    few years have two series.
    """
    fits = [(one, one.baseline_fit) for one in series]
    usable = [(one, fit) for one, fit in fits if fit]
    if len(usable) < 2:
        return None
    years, n_series = np.unique(
        np.concatenate([one.years for one, _ in usable]), return_counts=True
    )
    if (n_series > 1).sum() < MIN_COMMON_YEARS:
        return None
    years = np.arange(years[0], years[-1] + 1)
    # Per series: its residuals and its innovations, as cosine components.
    components = [fft.dct(fit.residuals(one.values), norm="ortho") for one, fit in usable]

    def tables(signs: Sequence[Array]) -> Array:
        """Rebuild the residuals and the innovations with these signs on their cosine components.

        Each of the two is surrogate by series by year, with NaN where unknown.
        """
        rebuilt = np.full((2, len(signs[0]), len(usable), len(years)), np.nan)
        for i, ((one, _), cosines, sign) in enumerate(zip(usable, components, signs, strict=True)):
            rebuilt[:, :, i, one.years - years[0]] = fft.idct(cosines[:, None] * sign, norm="ortho")
        return rebuilt

    observed = tables([np.ones((1, len(one.years))) for one, _ in usable])
    statistics = [_first_component_shares(observed, step)]
    for _ in range(SURROGATES // SURROGATES_AT_ONCE):
        signs = [random.choice([-1, 1], (SURROGATES_AT_ONCE, len(one.years))) for one, _ in usable]
        statistics.append(_first_component_shares(tables(signs), step))
    plain, *tested, departures = np.hstack(statistics)
    largest = np.maximum.reduce(
        [(s - s[1:].mean()) / (s[1:].std() + 1e-12) for s in (*tested, departures)]
    )
    return Sharing(
        n_series=len(usable),
        p_value=float(np.mean(largest >= largest[0])),
        share=float(plain[0]),
        share_by_chance=float(np.median(plain[1:])),
        in_trends=_persists(observed[0, 0], step, random),
        in_single_years=bool(np.mean(departures >= departures[0]) <= SIGNIFICANCE_LEVEL),
    )


def _unit_rows(table: Array) -> Array:
    """Scale each series to unit length, with zero for a missing year."""
    table = np.nan_to_num(table)
    return table / np.maximum(np.linalg.norm(table, axis=-1, keepdims=True), 1e-300)


def _first_component_share(table: Array) -> Array:
    """Return the first principal component's share of the variance, for each surrogate."""
    unit = _unit_rows(table)
    products = unit @ unit.mT if unit.shape[1] <= unit.shape[2] else unit.mT @ unit
    return np.linalg.eigvalsh(products)[:, -1] / unit.shape[1]


def _first_component_shares(tables: Array, step: int) -> Array:
    """Return the first component's share for each of four versions of the series.

    `tables` has the residuals and the whitened residuals, with years last. The other two versions are
    the whitened residuals summed over a moving window, and each residual's departure from its
    neighbours, which are `step` years away.
    """
    (table, whitened), years = tables, np.arange(tables.shape[-1])
    smoothed = np.nan_to_num(whitened) @ (np.abs(years[:, None] - years) <= SMOOTHING // 2 * step)
    departures = table[..., step:-step] - (table[..., : -2 * step] + table[..., 2 * step :]) / 2
    return np.array(
        [_first_component_share(each) for each in (table, whitened, smoothed, departures)]
    )


def _persists(table: Array, step: int, random: np.random.Generator) -> bool:
    """Return whether the series predict each other's next year better than shuffled years do."""
    unit = _unit_rows(table)
    present = np.flatnonzero(unit.any(axis=0))
    weighted = np.linalg.svd(unit, full_matrices=False)[0][:, :1] * unit
    across = np.outer(weighted.sum(axis=0), weighted.sum(axis=0)) - weighted.T @ weighted
    orders = np.tile(np.arange(unit.shape[1]), (SURROGATES + 1, 1))
    orders[1:, present] = random.permuted(orders[1:, present], axis=1)
    lagged = across[orders[:, :-step], orders[:, step:]].sum(axis=1)
    return bool(np.mean(lagged >= lagged[0]) <= SIGNIFICANCE_LEVEL)
