"""Information criteria, and the ranking of candidates by them."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from models_py.interface import Array
from models_py.result import Columns


def gaussian_log_likelihood(sum_of_squares: float, n: int) -> float:
    """Return the log-likelihood of n normal residuals, at the maximum-likelihood variance."""
    return -n / 2 * (np.log(2 * np.pi * max(sum_of_squares, 1e-300) / n) + 1)


def aicc(log_likelihood: float, n_parameters: int, n_observations: int) -> float:
    """Return AIC corrected for small samples, or NaN if there are too few observations."""
    spare = n_observations - n_parameters - 1
    penalty = 2 * n_parameters * (n_parameters + 1) / spare if spare > 0 else np.nan
    return 2 * n_parameters - 2 * log_likelihood + penalty


def score_likelihood(log_likelihood: float, n_parameters: int, n_observations: int) -> Columns:
    """Return the `results.candidates` columns for a likelihood: itself, the counts, AIC and AICc."""
    return {
        "log_likelihood": float(log_likelihood),
        "n_parameters": int(n_parameters),
        "n_observations": int(n_observations),
        "aic": 2 * n_parameters - 2 * float(log_likelihood),
        "aicc": aicc(float(log_likelihood), n_parameters, n_observations),
    }


@dataclass(frozen=True)
class Ranking:
    """Candidates ranked by an information criterion, in their original order."""

    delta: Array
    """Each candidate's difference from the lowest value; NaN if it was not ranked."""
    weight: Array
    """The Akaike weights."""
    best: int | None
    """The position of the best candidate; None if none could be ranked."""

    def columns_at(self, position: int) -> Columns:
        """Return the `delta` and `weight` columns of the candidate at this position."""
        return {"delta": self.delta[position], "weight": self.weight[position]}


def rank(criterion: Iterable[float], eligible: Iterable[bool] | None = None) -> Ranking:
    """Rank candidates by an information criterion, of which the lowest value is best.

    A candidate that is not eligible, or has no finite value, gets NaN for its delta and weight.
    """
    values = np.array(list(criterion), dtype=float)
    if eligible is not None:
        values[~np.array(list(eligible), dtype=bool)] = np.nan
    values[~np.isfinite(values)] = np.nan
    if np.isnan(values).all():
        return Ranking(values, values, None)
    delta = values - np.nanmin(values)
    likelihood = np.exp(-delta / 2)
    return Ranking(delta, likelihood / np.nansum(likelihood), int(np.nanargmin(values)))
