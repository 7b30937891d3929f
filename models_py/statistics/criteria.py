"""Information criteria, and the ranking of candidates by them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from models_py.interface import Array


def gaussian_log_likelihood(sum_of_squares: float, n: int) -> float:
    """At the maximum-likelihood variance."""
    return -n / 2 * (np.log(2 * np.pi * max(sum_of_squares, 1e-300) / n) + 1)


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
