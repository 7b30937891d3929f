"""The six structures of the error covariance matrix R, and their free parameters.

Five are groups of stocks that share a variance, and perhaps a covariance. Such a block has two
eigenvalues, and the parameters are their square roots: any values give a valid R, and a variance
can reach zero in a few steps. `unconstrained` is the lower triangle of a Cholesky factor.
"""

from collections.abc import Sequence
from typing import get_args

import numpy as np

from models_py.dfa.kernel import MIN_VARIANCE
from models_py.dfa.options import StructureName
from models_py.interface import Array

SIMPLEST_FIRST: tuple[str, ...] = get_args(StructureName)
COLLAPSED_VARIANCE = 1e-3
"""A variance below this counts as zero."""


class ErrorStructure:
    """One structure of the error covariance R, for stocks in these regions."""

    def __init__(self, name: str, regions: Sequence[str]) -> None:
        self.name, self.n = name, len(regions)
        self.is_dense = name == "unconstrained"
        if name.startswith("group"):
            self.group = np.unique(np.array(regions), return_inverse=True)[1]
        else:
            self.group = np.arange(self.n) * (name in ("diagonal_unequal", "unconstrained"))
        self.size = np.bincount(self.group)
        self.members = (self.group == np.arange(len(self.size))[:, None]).astype(float)
        # A region of one stock has no covariance to estimate.
        self.covaries = (self.size > 1) & name.endswith("varcov")
        self.covariance_at = np.where(
            self.covaries, len(self.size) + self.covaries.cumsum() - 1, -1
        )
        grouped = len(self.size) + int(self.covaries.sum())
        self.n_parameters = self.n * (self.n + 1) // 2 if self.is_dense else grouped

    def matrix(self, phi: Array) -> Array:
        """Return the covariance matrix R for the parameters `phi`."""
        if self.is_dense:
            factor = np.zeros((self.n, self.n))
            factor[np.tril_indices(self.n)] = phi
            return factor @ factor.T + MIN_VARIANCE * np.eye(self.n)
        a = MIN_VARIANCE + phi[: len(self.size)] ** 2
        c = self.covaries * (MIN_VARIANCE + phi[self.covariance_at] ** 2 - a) / self.size
        return np.diag(a[self.group]) + (self.members.T * c) @ self.members

    def parameters(self, matrix: Array, minimum: float = 0.0) -> Array:
        """Return the parameters of the R with this structure that is nearest to `matrix`.

        `minimum` lifts variances off zero, where the optimiser would be stuck.
        """
        if self.is_dense:
            lifted = matrix + (minimum + 1e-12 - MIN_VARIANCE) * np.eye(self.n)
            return np.linalg.cholesky(lifted)[np.tril_indices(self.n)]
        variance = self.members @ np.diag(matrix) / self.size
        common = ((self.members @ matrix) * self.members).sum(axis=1) / self.size
        a = np.where(
            self.covaries, (self.size * variance - common) / np.maximum(self.size - 1, 1), variance
        )
        return np.sqrt(
            np.maximum(np.concatenate([a, common[self.covaries]]) - MIN_VARIANCE, minimum)
        )

    def contains(self, other: "ErrorStructure") -> bool:
        """Return whether every R of the other structure is also an R of this one."""
        general = other.matrix(np.sqrt(1 + np.arange(other.n_parameters)))
        return bool(np.allclose(self.matrix(self.parameters(general)), general))
