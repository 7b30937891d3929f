"""Regression whose coefficients follow random walks: a dynamic linear model with a fixed start.

Series here are short, so the years are taken together as one normal vector. That gives the same
likelihood and smoothed states as a Kalman filter, and one eigendecomposition serves every variance.
"""

from dataclasses import dataclass

import numpy as np

from models_py.interface import Array
from models_py.statistics import Regression, regress

_RATIOS = np.concatenate([[0], np.geomspace(1e-4, 1e3, 141)])
"""The grid of values for the drift's variance per year, divided by the noise variance."""


def walk_covariance(years: Array, others: Array) -> Array:
    """Return the covariance of a random walk between `others` (rows) and `years` (columns).

    The walk has steps of variance 1, and starts at zero in the year before the first of `years`.
    """
    return np.minimum.outer(others, years) - years.min() + 1.0


def log_likelihood(
    years: Array, design: Array, response: Array, start: Array, drifts: Array, noise: float
) -> float:
    """Return the log-likelihood of a regression whose coefficients follow random walks.

    `start` has the coefficients' starting values, `drifts` the variance of each one's yearly step,
    and `noise` is the variance of the observation error.
    """
    covariance = noise * np.eye(len(years)) + walk_covariance(years, years) * (
        (design * drifts) @ design.T
    )
    residuals = response - design @ start
    deviance = np.linalg.slogdet(2 * np.pi * covariance)[1] + residuals @ np.linalg.solve(
        covariance, residuals
    )
    return -float(deviance) / 2


@dataclass(frozen=True)
class DriftingIntercept:
    """A fitted regression whose intercept follows a random walk, and whose slopes are fixed."""

    years: Array
    design: Array
    response: Array
    ratio: float
    """The drift's variance per year, divided by the noise variance."""
    whitener: Array
    """The matrix that makes the errors independent, with equal variance."""
    regression: Regression
    """The fit to the whitened data. Its coefficients are the starting intercept and the slopes."""

    @property
    def noise(self) -> float:
        """The maximum-likelihood variance of the observation error."""
        return float(np.mean(self.regression.residuals**2))

    @property
    def log_likelihood(self) -> float:
        drifts = np.eye(self.design.shape[1])[0] * self.ratio * self.noise
        return log_likelihood(
            years=self.years,
            design=self.design,
            response=self.response,
            start=self.regression.coefficients,
            drifts=drifts,
            noise=self.noise,
        )

    def intercepts(self, years: Array) -> tuple[Array, Array, Array]:
        """Return the smoothed intercept in these years, with what is needed for its error.

        Returns:
            The intercept; its gradient with respect to the regression's coefficients; and its
            variance given those coefficients, divided by the noise variance.
        """
        links = self.ratio * walk_covariance(self.years, years) @ self.whitener.T
        gradient = np.eye(self.design.shape[1])[0] - links @ self.whitener @ self.design
        relative_variance = self.ratio * (years - self.years.min() + 1) - (links**2).sum(axis=1)
        return (
            self.regression.coefficients[0] + links @ self.regression.residuals,
            gradient,
            np.maximum(relative_variance, 0),
        )


def fit_drifting_intercept(years: Array, design: Array, response: Array) -> DriftingIntercept:
    """Fit a regression with a random-walk intercept, by maximum likelihood.

    The design's first column must be the intercept.
    """
    values, vectors = np.linalg.eigh(walk_covariance(years, years))
    rotated = vectors.T @ np.column_stack([design / np.linalg.norm(design, axis=0), response])

    def find_best(ratios: Array) -> int:
        variances = 1 + ratios[:, None] * values
        products = (rotated.T / variances[:, None, :]) @ rotated
        squares = np.linalg.slogdet(products)[1] - np.linalg.slogdet(products[:, :-1, :-1])[1]
        return int(np.argmin(len(years) * squares + np.log(variances).sum(axis=1)))

    at = find_best(_RATIOS)
    finer = np.linspace(_RATIOS[max(at - 1, 0)], _RATIOS[min(at + 1, len(_RATIOS) - 1)], 61)
    ratio = float(finer[find_best(finer)])
    whitener = vectors.T / np.sqrt(1 + ratio * values)[:, None]
    return DriftingIntercept(
        years=years,
        design=design,
        response=response,
        ratio=ratio,
        whitener=whitener,
        regression=regress(whitener @ design, whitener @ response),
    )
