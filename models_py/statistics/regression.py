"""Least squares, with its exact posterior."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from models_py.interface import Array
from models_py.statistics.criteria import gaussian_log_likelihood, scores
from models_py.statistics.intervals import error_at


@dataclass(frozen=True)
class Regression:
    coefficients: Array
    unscaled: Array
    """The inverse of X'X."""
    residuals: Array
    r_squared: float
    is_full_rank: bool
    design: Array
    response: Array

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
        return error_at(design, self.covariance)

    def draw(self, random: np.random.Generator, size: int) -> tuple[Array, Array]:
        """Exact posterior draws of the coefficients and sigma, under flat priors."""
        sigma = self.sigma * np.sqrt(self.degrees / random.chisquare(self.degrees, size))
        return self.coefficients + sigma[:, None] * _normal_draws(
            self.unscaled, random, size
        ), sigma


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
    return Regression(
        coefficients, root @ root.T, residuals, float(r_squared), full_rank, design, response
    )


def with_intercept(*columns: Any) -> Array:
    return np.column_stack([np.ones(len(columns[0])), *columns])


def _normal_draws(covariance: Array, random: np.random.Generator, size: int) -> Array:
    """Centred draws, by way of the correlations so that scales cannot upset the factoring."""
    spread = np.sqrt(np.maximum(np.diag(covariance), 1e-300))
    values, vectors = np.linalg.eigh(covariance / np.outer(spread, spread))
    root = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
    return random.standard_normal((size, len(spread))) @ root * spread
