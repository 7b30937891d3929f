"""Pools one coefficient over hatcheries."""

import numpy as np
from scipy import special

from models_py.interface import Array
from models_py.result import Columns
from models_py.statistics import minimise, wald_columns


def weighted_t(estimates: Array, variances: Array) -> Columns:
    """Return the inverse-variance mean, its standard error, 95% interval and two-sided P value against zero.

    This is Ryding and Skalski's eqs. 8 to 10 without the stray n in eq. 9, or R's
    `lm(b ~ 1, weights = 1 / v)`.
    """
    weights, n = 1 / variances, len(estimates)
    mean = np.average(estimates, weights=weights)
    return wald_columns(
        mean, np.sqrt(np.average((estimates - mean) ** 2, weights=weights) / (n - 1)), n - 1
    )


def random_effects(estimates: Array, variances: Array) -> dict[str, Columns]:
    """Return the random-effects mean and the heterogeneity (`tau2`, `i2`, `q`), by term.

    The fit is by restricted maximum likelihood, as in metafor's `rma`.
    """

    def pool_with_variance(tau2: float) -> tuple[Array, float, float]:
        """Return the weights, the weighted mean and Cochran's Q, for this between-hatchery variance."""
        weights = 1 / (variances + tau2)
        mean = float(np.average(estimates, weights=weights))
        return weights, mean, float(weights @ (estimates - mean) ** 2)

    def loss(tau: float) -> float:
        weights, _, q = pool_with_variance(tau**2)
        return q - np.log(weights).sum() + np.log(weights.sum())

    grid = np.linspace(0, 1, 25) ** 2 * (np.ptp(estimates) + 1e-12)
    tau = minimise(loss, grid, tolerance=1e-9)[0]
    # A search never lands exactly on its bound of zero. The tiny value at which it stops would
    # look like a change at every refresh.
    tau2 = tau**2 if loss(tau) < loss(0) - 1e-10 else 0.0
    (weights, mean, _), (fixed, _, q), degrees = (
        pool_with_variance(tau2),
        pool_with_variance(0),
        len(estimates) - 1,
    )
    typical = degrees * fixed.sum() / (fixed.sum() ** 2 - fixed @ fixed)
    return {
        "random_effects": wald_columns(mean, 1 / np.sqrt(weights.sum())),
        "tau2": {"estimate": tau2},
        "i2": {"estimate": tau2 / (tau2 + typical)},
        "q": {"estimate": q, "p_value": special.chdtrc(degrees, q)},
    }
