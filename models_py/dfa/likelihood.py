"""One candidate model on one panel: its parameters as matrices, its likelihood and its peak."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models_py.dfa import kernel
from models_py.dfa.errors import Errors
from models_py.dfa.panel import Panel
from models_py.interface import Array


class Spec(NamedTuple):
    trends: int
    errors: str
    covariates: tuple[str, ...]

    @property
    def label(self) -> str:
        base = f"{self.trends} trend{'s' * (self.trends != 1)}, {self.errors}"
        return base + (f", {' + '.join(self.covariates)}" if self.covariates else "")


@dataclass(frozen=True)
class Solution:
    spec: Spec
    log_likelihood: float
    theta: Array
    converged: bool


class Likelihood:
    """Z is left free while fitting, which has fewer false peaks. Rotating it changes nothing."""

    def __init__(self, spec: Spec, y: Array, d: Array, errors: Errors, step: int = 1) -> None:
        self.spec, self.errors, self.n = spec, errors, len(y)
        seen = np.isfinite(y).astype(float)
        self.problem = kernel.Problem(
            np.ascontiguousarray(np.nan_to_num(y)),
            np.ascontiguousarray(seen),
            np.ascontiguousarray(d),
            spec.trends,
            errors.group,
            errors.size,
            errors.covariance_at,
            errors.members @ seen,
            errors.is_dense,
            step,
        )
        # Roughly each parameter's variance, which puts the first steps on the right scale.
        counts = seen.sum(axis=1)
        shared = errors.members @ counts
        self.scale = np.concatenate(
            [
                np.repeat(0.15 / counts, spec.trends),
                np.repeat(0.6 / counts, len(d)),
                np.full(errors.n_parameters, 0.3 / counts.mean())
                if errors.is_dense
                else np.concatenate([0.4 / shared, (errors.size / shared)[errors.covaries]]),
            ]
        )

    @classmethod
    def from_panel(cls, spec: Spec, panel: Panel) -> "Likelihood":
        past = np.s_[..., : panel.n_fitted]
        return cls(
            spec,
            panel.y[past],
            panel.d(spec.covariates)[past],
            Errors(spec.errors, panel.regions),
            panel.step,
        )

    @property
    def n_parameters(self) -> int:
        return len(self.scale) - self.spec.trends * (self.spec.trends - 1) // 2

    def pack(self, z: Array, d: Array, r: Array, least: float = 0.0) -> Array:
        return np.concatenate([z.ravel(), d.ravel(), self.errors.parameters(r, least)])

    def unpack(self, theta: Array) -> tuple[Array, Array, Array]:
        return unpack(self.spec, self.errors, theta)

    def evaluate(self, theta: Array) -> tuple[float, Array]:
        gradient = np.empty(len(theta))
        return kernel.evaluate(theta, self.problem, gradient)[0], gradient

    def trends(self, theta: Array) -> tuple[Array, Array]:
        """Their smoothed means (trend by year) and variances (trend by trend by year)."""
        _, mean, variance = kernel.evaluate(theta, self.problem, np.empty(len(theta)))
        return mean[:, : -self.problem.step], variance[..., : -self.problem.step]

    def climb(self, start: Array, tolerance: float, most_steps: int) -> Solution:
        height, theta, converged = kernel.climb(
            start, self.problem, self.scale, tolerance, most_steps
        )
        return Solution(self.spec, height if np.isfinite(height) else -np.inf, theta, converged)

    def information(self, theta: Array) -> Array:
        """Minus the Hessian, from differences of the exact gradient."""
        steps = 1e-4 * np.eye(len(theta))
        rows = (
            np.array([self.evaluate(theta - h)[1] - self.evaluate(theta + h)[1] for h in steps])
            / 2e-4
        )
        return (rows + rows.T) / 2


def unpack(spec: Spec, errors: Errors, theta: Array) -> tuple[Array, Array, Array]:
    """Z, D and R."""
    n, loadings = errors.n, errors.n * spec.trends
    effects = loadings + n * len(spec.covariates)
    return (
        theta[:loadings].reshape(n, spec.trends),
        theta[loadings:effects].reshape(n, -1),
        errors.matrix(theta[effects:]),
    )
