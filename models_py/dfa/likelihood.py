"""One candidate model on one panel: its parameters as matrices, its likelihood and its maximum."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models_py.dfa import kernel
from models_py.dfa.error_structures import ErrorStructure
from models_py.dfa.panel import Panel
from models_py.interface import Array


class Spec(NamedTuple):
    """What defines a candidate: its number of trends, error structure and covariates."""

    trends: int
    errors: str
    covariates: tuple[str, ...]

    @property
    def label(self) -> str:
        base = f"{self.trends} trend{'s' * (self.trends != 1)}, {self.errors}"
        return base + (f", {' + '.join(self.covariates)}" if self.covariates else "")


@dataclass(frozen=True)
class Solution:
    """A fitted candidate. `theta` holds its parameters, in the order that kernel.py describes."""

    spec: Spec
    log_likelihood: float
    theta: Array
    converged: bool


class Likelihood:
    """The likelihood of one candidate, given the response `y` and the covariates `d`.

    Z is left unconstrained while fitting, which gives fewer local maxima. Rotating Z does not
    change the likelihood.
    """

    def __init__(
        self, spec: Spec, y: Array, d: Array, errors: ErrorStructure, step: int = 1
    ) -> None:
        self.spec, self.errors, self.n = spec, errors, len(y)
        seen = np.isfinite(y).astype(float)
        self.problem = kernel.Problem(
            y=np.ascontiguousarray(np.nan_to_num(y)),
            seen=np.ascontiguousarray(seen),
            d=np.ascontiguousarray(d),
            n_trends=spec.trends,
            group=errors.group,
            group_size=errors.size,
            covariance_at=errors.covariance_at,
            n_seen=errors.members @ seen,
            is_dense=errors.is_dense,
            step=step,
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
        """Return the candidate's likelihood on the panel's fitted years."""
        past = np.s_[..., : panel.n_fitted]
        return cls(
            spec,
            y=panel.y[past],
            d=panel.d(spec.covariates)[past],
            errors=ErrorStructure(spec.errors, panel.regions),
            step=panel.step,
        )

    @property
    def n_parameters(self) -> int:
        """The number of free parameters, which does not count rotations of the loadings."""
        return len(self.scale) - self.spec.trends * (self.spec.trends - 1) // 2

    def pack(self, z: Array, d: Array, r: Array, minimum: float = 0.0) -> Array:
        """Return the parameter vector for loadings `z`, effects `d` and error covariance `r`.

        `r` becomes the nearest R with this error structure, and `minimum` lifts its variances off
        zero.
        """
        return np.concatenate([z.ravel(), d.ravel(), self.errors.parameters(r, minimum)])

    def unpack(self, theta: Array) -> tuple[Array, Array, Array]:
        return unpack(self.spec, self.errors, theta)

    def evaluate(self, theta: Array) -> tuple[float, Array]:
        """Return the log-likelihood and its gradient."""
        gradient = np.empty(len(theta))
        return kernel.evaluate(theta, self.problem, gradient)[0], gradient

    def trends(self, theta: Array) -> tuple[Array, Array]:
        """Return the trends' smoothed means (trend by year) and variances (trend by trend by year)."""
        _, mean, variance = kernel.evaluate(theta, self.problem, np.empty(len(theta)))
        return mean[:, : -self.problem.step], variance[..., : -self.problem.step]

    def maximise(self, start: Array, tolerance: float, max_steps: int) -> Solution:
        """Maximise the likelihood from `start`, and return the fit."""
        log_likelihood, theta, converged = kernel.lbfgs(
            start, self.problem, scale=self.scale, tolerance=tolerance, max_steps=max_steps
        )
        return Solution(
            self.spec, log_likelihood if np.isfinite(log_likelihood) else -np.inf, theta, converged
        )

    def information(self, theta: Array) -> Array:
        """Return the observed information (minus the Hessian), from differences of the exact gradient."""
        steps = 1e-4 * np.eye(len(theta))
        rows = (
            np.array([self.evaluate(theta - h)[1] - self.evaluate(theta + h)[1] for h in steps])
            / 2e-4
        )
        return (rows + rows.T) / 2


def unpack(spec: Spec, errors: ErrorStructure, theta: Array) -> tuple[Array, Array, Array]:
    """Return the loadings Z, the covariate effects D and the error covariance R from `theta`."""
    n, loadings = errors.n, errors.n * spec.trends
    effects = loadings + n * len(spec.covariates)
    return (
        theta[:loadings].reshape(n, spec.trends),
        theta[loadings:effects].reshape(n, -1),
        errors.matrix(theta[effects:]),
    )
