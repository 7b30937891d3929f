"""Regression whose coefficients follow random walks: a dynamic linear model with a fixed start.

Series here are short, so the years are taken together as one normal vector. That gives the same
likelihood and smoothed states as a Kalman filter, and one eigendecomposition serves every variance.
"""

from dataclasses import dataclass

import numpy as np

from models_py.interface import Array
from models_py.statistics import Regression, regress

_RATIOS = np.concatenate([[0], np.geomspace(1e-4, 1e3, 141)])
"""The drift's variance a year, over the noise's."""


def walk_covariance(years: Array, others: Array) -> Array:
    """Of a unit random walk that starts the year before `years` do."""
    return np.minimum.outer(others, years) - years.min() + 1.0


def log_likelihood(
    years: Array, design: Array, response: Array, start: Array, drifts: Array, noise: float
) -> float:
    """With each coefficient starting from `start`, and drifting with its own variance."""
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
    years: Array
    design: Array
    response: Array
    ratio: float
    whitener: Array
    regression: Regression
    """On the whitened data. Its coefficients are the starting intercept and the fixed slopes."""

    @property
    def noise(self) -> float:
        return float(np.mean(self.regression.residuals**2))

    @property
    def log_likelihood(self) -> float:
        drifts = np.eye(self.design.shape[1])[0] * self.ratio * self.noise
        return log_likelihood(
            self.years, self.design, self.response, self.regression.coefficients, drifts, self.noise
        )

    def intercepts(self, years: Array) -> tuple[Array, Array, Array]:
        """The smoothed intercept, its slopes along the coefficients, and its own variance over the noise."""
        links = self.ratio * walk_covariance(self.years, years) @ self.whitener.T
        slopes = np.eye(self.design.shape[1])[0] - links @ self.whitener @ self.design
        own = self.ratio * (years - self.years.min() + 1) - (links**2).sum(axis=1)
        return (
            self.regression.coefficients[0] + links @ self.regression.residuals,
            slopes,
            np.maximum(own, 0),
        )


def fit_drifting_intercept(years: Array, design: Array, response: Array) -> DriftingIntercept:
    """By maximum likelihood. The design's first column is the intercept."""
    values, vectors = np.linalg.eigh(walk_covariance(years, years))
    turned = vectors.T @ np.column_stack([design / np.linalg.norm(design, axis=0), response])

    def best_of(ratios: Array) -> int:
        variances = 1 + ratios[:, None] * values
        products = (turned.T / variances[:, None, :]) @ turned
        squares = np.linalg.slogdet(products)[1] - np.linalg.slogdet(products[:, :-1, :-1])[1]
        return int(np.argmin(len(years) * squares + np.log(variances).sum(axis=1)))

    at = best_of(_RATIOS)
    finer = np.linspace(_RATIOS[max(at - 1, 0)], _RATIOS[min(at + 1, len(_RATIOS) - 1)], 61)
    ratio = float(finer[best_of(finer)])
    whitener = vectors.T / np.sqrt(1 + ratio * values)[:, None]
    return DriftingIntercept(
        years, design, response, ratio, whitener, regress(whitener @ design, whitener @ response)
    )
