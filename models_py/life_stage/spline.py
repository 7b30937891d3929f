"""A penalised spline's effective degrees of freedom, as mgcv's `gam(y ~ s(x))` gives them.

That is a thin-plate regression spline of rank 10 (Wood 2003), with smoothness chosen by GCV.
"""

import numpy as np
from scipy import linalg

from models_py.interface import Array
from models_py.statistics import minimise, standardise, with_intercept

RANK = 10


def effective_degrees(x: Array, y: Array) -> float:
    """Return the effective degrees of freedom of a smoothing spline of `y` on `x`.

    It is 1 for a straight line, and higher the more the fit curves.
    """
    knots, at = np.unique(standardise(x), return_inverse=True)
    rank = min(RANK, len(knots), len(x) - 2)
    if rank < 3:
        return 1.0
    values, vectors = np.linalg.eigh(np.abs(knots[:, None] - knots) ** 3)
    leading = np.argsort(-np.abs(values))[:rank]
    values, vectors = values[leading], vectors[:, leading]
    free = linalg.null_space(with_intercept(knots).T @ vectors)
    # With the penalty made the identity and the straight line taken out, this is ridge regression.
    curved_basis = (
        (vectors * values) @ free @ np.linalg.inv(np.linalg.cholesky((free.T * values) @ free)).T
    )[at]
    line = np.linalg.qr(with_intercept(knots[at]))[0]
    u, singular, _ = np.linalg.svd(
        curved_basis - line @ (line.T @ curved_basis), full_matrices=False
    )
    rest = y - line @ (line.T @ y)
    along = u.T @ rest

    def shares(log_penalty: float) -> Array:
        return singular**2 / (singular**2 + np.exp(log_penalty))

    def gcv(log_penalty: float) -> float:
        kept = shares(log_penalty)
        return (rest @ rest - (along**2 * kept * (2 - kept)).sum()) / (len(x) - 2 - kept.sum()) ** 2

    grid = 2 * np.log(singular[0]) + np.linspace(14, -22, 73)
    return 1 + float(shares(minimise(gcv, grid)[0]).sum())
