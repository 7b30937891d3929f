"""Least squares, with its exact posterior."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from models_py.interface import Array
from models_py.result import Columns
from models_py.statistics.criteria import gaussian_log_likelihood, score_likelihood
from models_py.statistics.intervals import predictor_std_error


@dataclass(frozen=True)
class Regression:
    """A least-squares fit, with the data that it was fitted to."""

    coefficients: Array
    unscaled_covariance: Array
    """The inverse of X'X."""
    residuals: Array
    r_squared: float
    is_full_rank: bool
    design: Array
    response: Array

    @property
    def degrees(self) -> int:
        """The residual degrees of freedom."""
        return len(self.residuals) - len(self.coefficients)

    @property
    def sigma(self) -> float:
        """The residual standard deviation."""
        return float(np.sqrt(self.residuals @ self.residuals / self.degrees))

    @property
    def covariance(self) -> Array:
        return self.sigma**2 * self.unscaled_covariance

    @property
    def std_errors(self) -> Array:
        return np.sqrt(np.diag(self.covariance))

    @property
    def log_likelihood(self) -> float:
        return gaussian_log_likelihood(float(self.residuals @ self.residuals), len(self.residuals))

    def scores(self) -> Columns:
        """Return the fit's `results.candidates` columns. Sigma counts as a parameter."""
        sizes = len(self.coefficients) + 1, len(self.residuals)
        return score_likelihood(self.log_likelihood, *sizes) | {"r_squared": self.r_squared}

    def mean_std_error(self, design: Array) -> Array:
        """Return the standard error of the fitted mean at each row of `design`."""
        return predictor_std_error(design, self.covariance)

    def draw(self, random: np.random.Generator, size: int) -> tuple[Array, Array]:
        """Draw the coefficients and sigma from their exact posterior under flat priors.

        Returns the coefficients as draw by coefficient, and one sigma per draw.
        """
        sigma = self.sigma * np.sqrt(self.degrees / random.chisquare(self.degrees, size))
        return self.coefficients + sigma[:, None] * _normal_draws(
            self.unscaled_covariance, random, size
        ), sigma


def regress(design: Array, response: Array) -> Regression:
    """Fit `response` to `design` by least squares. The design need not have full rank.

    The columns are scaled first, since spawners and intercepts can differ a millionfold.
    """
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
        coefficients=coefficients,
        unscaled_covariance=root @ root.T,
        residuals=residuals,
        r_squared=float(r_squared),
        is_full_rank=full_rank,
        design=design,
        response=response,
    )


def with_intercept(*columns: Any) -> Array:
    """Return a design matrix: a column of ones, followed by these columns."""
    return np.column_stack([np.ones(len(columns[0])), *columns])


def _normal_draws(covariance: Array, random: np.random.Generator, size: int) -> Array:
    """Draw from a multivariate normal with mean zero and this covariance.

    It factorises the correlation matrix, so that very different scales cannot spoil the result.
    """
    std_devs = np.sqrt(np.maximum(np.diag(covariance), 1e-300))
    values, vectors = np.linalg.eigh(covariance / np.outer(std_devs, std_devs))
    root = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
    return random.standard_normal((size, len(std_devs))) @ root * std_devs
