"""The six structures of R, and their free parameters.

Five are groups of stocks that share a variance, and perhaps a covariance. Such a block has two
eigenvalues, and the parameters are their square roots: any values give a valid R, and a variance
can reach zero in a few steps. `unconstrained` is the lower triangle of a Cholesky factor.
"""

from collections.abc import Sequence
from typing import get_args

import numpy as np

from models_py.dfa.kernel import FLOOR
from models_py.dfa.options import Structure
from models_py.interface import Array

SIMPLEST_FIRST: tuple[str, ...] = get_args(Structure)
COLLAPSED = 1e-3


class Errors:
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
        if self.is_dense:
            factor = np.zeros((self.n, self.n))
            factor[np.tril_indices(self.n)] = phi
            return factor @ factor.T + FLOOR * np.eye(self.n)
        a = FLOOR + phi[: len(self.size)] ** 2
        c = self.covaries * (FLOOR + phi[self.covariance_at] ** 2 - a) / self.size
        return np.diag(a[self.group]) + (self.members.T * c) @ self.members

    def parameters(self, matrix: Array, least: float = 0.0) -> Array:
        """Those of the nearest R with this structure. `least` lifts variances off zero, where they stick."""
        if self.is_dense:
            lifted = matrix + (least + 1e-12 - FLOOR) * np.eye(self.n)
            return np.linalg.cholesky(lifted)[np.tril_indices(self.n)]
        variance = self.members @ np.diag(matrix) / self.size
        common = ((self.members @ matrix) * self.members).sum(axis=1) / self.size
        a = np.where(
            self.covaries, (self.size * variance - common) / np.maximum(self.size - 1, 1), variance
        )
        return np.sqrt(np.maximum(np.concatenate([a, common[self.covaries]]) - FLOOR, least))

    def contains(self, other: "Errors") -> bool:
        """Whether every R of the other structure is one of this."""
        general = other.matrix(np.sqrt(1 + np.arange(other.n_parameters)))
        return bool(np.allclose(self.matrix(self.parameters(general)), general))
