"""Pieces that the models share: information criteria, standardising, intervals, least squares.

These use scipy.special, since importing scipy.stats would add a second to every worker's start.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from models_py.interface import Array
from models_py.result import Rows

Z95 = float(special.ndtri(0.975))


def aicc(log_likelihood: float, n_parameters: int, n_observations: int) -> float:
    """NaN where there are too few observations for the correction to exist."""
    spare = n_observations - n_parameters - 1
    penalty = 2 * n_parameters * (n_parameters + 1) / spare if spare > 0 else np.nan
    return 2 * n_parameters - 2 * log_likelihood + penalty


def scores(log_likelihood: float, n_parameters: int, n_observations: int) -> dict[str, Any]:
    """The columns of `results.candidates` that follow from a likelihood."""
    return {
        "log_likelihood": float(log_likelihood),
        "n_parameters": int(n_parameters),
        "n_observations": int(n_observations),
        "aic": 2 * n_parameters - 2 * float(log_likelihood),
        "aicc": aicc(float(log_likelihood), n_parameters, n_observations),
    }


@dataclass(frozen=True)
class Ranking:
    delta: Array
    weight: Array
    best: int | None

    def of(self, position: int) -> dict[str, Any]:
        return {"delta": self.delta[position], "weight": self.weight[position]}


def rank(criterion: Iterable[float], eligible: Iterable[bool] | None = None) -> Ranking:
    """Differences from the lowest, and Akaike weights. Those not eligible get neither."""
    values = np.array(list(criterion), dtype=float)
    if eligible is not None:
        values[~np.array(list(eligible), dtype=bool)] = np.nan
    values[~np.isfinite(values)] = np.nan
    if np.isnan(values).all():
        return Ranking(values, values, None)
    delta = values - np.nanmin(values)
    likelihood = np.exp(-delta / 2)
    return Ranking(delta, likelihood / np.nansum(likelihood), int(np.nanargmin(values)))


def varies(values: Any) -> bool:
    known = np.asarray(values, dtype=float)
    known = known[np.isfinite(known)]
    return len(known) > 1 and bool(np.ptp(known) > 1e-10 * max(np.abs(known).max(), 1e-300))


def standardise(values: Array) -> Array:
    """Z-scores along the first axis with the n - 1 deviation, passing over NaN."""
    return (values - np.nanmean(values, axis=0)) / np.nanstd(values, axis=0, ddof=1)


def t_quantile(degrees: float, level: float = 0.95) -> float:
    return float(special.stdtrit(degrees, (1 + level) / 2))


def t_p_value(t: Any, degrees: float) -> Any:
    return 2 * special.stdtr(degrees, -np.abs(t))


def wald(estimate: Any, std_error: Any, degrees: float = np.inf) -> dict[str, Any]:
    """The columns of `results.estimates` for a normal or t estimate."""
    reach = t_quantile(degrees) * std_error
    with np.errstate(divide="ignore", invalid="ignore"):
        p_value = t_p_value(np.divide(estimate, std_error), degrees)
    return {
        "estimate": estimate, "std_error": std_error,
        "lower": estimate - reach, "upper": estimate + reach, "p_value": p_value,
    }  # fmt: skip


def interval(draws: Array, level: float = 0.95) -> dict[str, Any]:
    """The central interval along the first axis. Infinite draws give an open end."""
    tail = (1 - level) / 2
    ordered, outside = np.sort(np.ascontiguousarray(draws.T)).T, int(tail * len(draws))
    return {"lower": ordered[outside], "upper": ordered[-1 - outside]}


def posterior(draws: Array, level: float = 0.95) -> dict[str, Any]:
    return {"estimate": np.median(draws, axis=0), **interval(draws, level)}


def gaussian_log_likelihood(sum_of_squares: float, n: int) -> float:
    """At the maximum-likelihood variance."""
    return -n / 2 * (np.log(2 * np.pi * max(sum_of_squares, 1e-300) / n) + 1)


@dataclass(frozen=True)
class Regression:
    coefficients: Array
    unscaled: Array
    """The inverse of X'X."""
    residuals: Array
    r_squared: float
    is_full_rank: bool

    @property
    def degrees(self) -> int:
        return len(self.residuals) - len(self.coefficients)

    @property
    def sigma(self) -> float:
        return float(np.sqrt(self.residuals @ self.residuals / self.degrees))

    @property
    def covariance(self) -> Array:
        return self.sigma**2 * self.unscaled

    @property
    def std_errors(self) -> Array:
        return np.sqrt(np.diag(self.covariance))

    @property
    def log_likelihood(self) -> float:
        return gaussian_log_likelihood(float(self.residuals @ self.residuals), len(self.residuals))

    def scores(self) -> dict[str, Any]:
        sizes = len(self.coefficients) + 1, len(self.residuals)
        return scores(self.log_likelihood, *sizes) | {"r_squared": self.r_squared}

    def mean_error(self, design: Array) -> Array:
        """The standard error of the fitted mean at these rows."""
        return np.sqrt(np.maximum(((design @ self.covariance) * design).sum(axis=-1), 0))

    def draw(self, random: np.random.Generator, size: int) -> tuple[Array, Array]:
        """Exact posterior draws of the coefficients and sigma, under flat priors."""
        sigma = self.sigma * np.sqrt(self.degrees / random.chisquare(self.degrees, size))
        return self.coefficients + sigma[:, None] * normal_draws(self.unscaled, random, size), sigma


def regress(design: Array, response: Array) -> Regression:
    """Least squares. Columns are scaled first, since spawners and intercepts differ a millionfold."""
    scale = np.sqrt((design**2).sum(axis=0))
    scale[scale == 0] = 1
    u, singular, vt = np.linalg.svd(design / scale, full_matrices=False)
    usable = singular > 1e-10 * singular[0]
    root = vt[usable].T / singular[usable] / scale[:, None]
    coefficients = root @ (u[:, usable].T @ response)
    residuals = response - design @ coefficients
    total = ((response - response.mean()) ** 2).sum()
    r_squared = round(1 - residuals @ residuals / total, 14) + 0.0 if total > 0 else np.nan
    full_rank = int(usable.sum()) == design.shape[1]
    return Regression(coefficients, root @ root.T, residuals, float(r_squared), full_rank)


def with_intercept(*columns: Any) -> Array:
    return np.column_stack([np.ones(len(columns[0])), *columns])


def normal_draws(covariance: Array, random: np.random.Generator, size: int) -> Array:
    """Centred draws, by way of the correlations so that scales cannot upset the factoring."""
    spread = np.sqrt(np.maximum(np.diag(covariance), 1e-300))
    values, vectors = np.linalg.eigh(covariance / np.outer(spread, spread))
    root = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
    return random.standard_normal((size, len(spread))) @ root * spread


def correlate(one: Array, other: Array) -> tuple[float, float, int]:
    """Pearson's r, its P value and n, over the pairs where both are known."""
    both = np.isfinite(one) & np.isfinite(other)
    n = int(both.sum())
    if n < 3 or not (varies(one[both]) and varies(other[both])):
        return np.nan, np.nan, n
    r = float(np.corrcoef(one[both], other[both])[0, 1])
    return r, float(t_p_value(r * np.sqrt((n - 2) / max(1 - r * r, 1e-300)), n - 2)), n


def report_correlations(rows: Rows, quantity: str, series: pd.DataFrame) -> None:
    """Every pair of the frame's columns."""
    for first, second in combinations(series.columns, 2):
        r, p_value, n = correlate(series[first].to_numpy(float), series[second].to_numpy(float))
        rows.add(
            "correlations", quantity=quantity, first_name=first, second_name=second,
            estimate=r, p_value=p_value, n_observations=n,
        )  # fmt: skip


def year_spans(years: Sequence[int] | Array) -> str:
    """Years for a message: "1970-1973, 1980"."""
    spans: list[list[int]] = []
    for year in sorted({int(year) for year in years}):
        if spans and year == spans[-1][-1] + 1:
            spans[-1].append(year)
        else:
            spans.append([year])
    return ", ".join(f"{s[0]}-{s[-1]}" if len(s) > 1 else str(s[0]) for s in spans)


def odds(chance: float) -> str:
    """A probability for a message. Draws cannot show that anything is certain."""
    return "over 99%" if chance > 0.99 else "under 1%" if chance < 0.01 else f"{chance:.0%}"
