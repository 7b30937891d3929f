"""Rotations of the loadings. Each returns H, for loadings Z H and trends H' x."""

import numpy as np

from models_py.interface import Array


def triangular(z: Array) -> Array:
    """Return the rotation to MARSS's form: loadings zero above the diagonal, and positive on it."""
    h, r = np.linalg.qr(z.T)
    return h * np.where(np.diag(r) < 0, -1, 1)


def varimax(z: Array) -> Array:
    """Return the varimax rotation of the loadings, with Kaiser's normalisation as in R.

    Trends are ordered by their summed squared loadings, and signed so that the loadings sum to
    more than zero, which keeps the picture steady from one refresh to the next.
    """
    if not z.size:
        return np.empty((0, 0))
    unit = z / np.maximum(np.linalg.norm(z, axis=1, keepdims=True), 1e-12)
    h = np.linalg.svd(z, full_matrices=False)[2].T
    for _ in range(1000):
        rotated = unit @ h
        u, _, vt = np.linalg.svd(unit.T @ (rotated**3 - rotated * (rotated**2).mean(axis=0)))
        h, before = u @ vt, h
        if np.abs(h - before).max() < 1e-10:
            break
    h = h[:, np.argsort(-((z @ h) ** 2).sum(axis=0), kind="stable")]
    return h * np.where((z @ h).sum(axis=0) < 0, -1, 1)
