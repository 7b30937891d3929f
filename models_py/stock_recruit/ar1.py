"""The Ricker with AR(1) errors: its exact likelihood, and its posterior with phi unknown."""

import numpy as np
from scipy import special

from models_py.interface import Array
from models_py.statistics import with_intercept
from models_py.stock_recruit.broods import SpawnerRecruitBroods
from models_py.stock_recruit.curve import ParameterDraws

_PHIS = np.linspace(-0.9, 0.9, 37)


class Ar1Likelihood:
    """The likelihood and posterior of a Ricker curve whose errors follow an AR(1) process.

    A brood k steps after the last one observed has the correlation phi^k with it.

    Pink salmon's odd and even years are separate chains. Each method takes an array of phi.
    """

    def __init__(self, broods: SpawnerRecruitBroods) -> None:
        order = np.lexsort((broods.years, broods.years % broods.step))
        years = broods.years[order]
        self.is_linked = np.append(False, np.diff(years % broods.step) == 0)
        self.steps = np.where(self.is_linked, np.append(0, np.diff(years)) // broods.step, 0)
        self.columns = with_intercept(-broods.spawners, broods.response)[order]
        self.earlier = np.roll(self.columns, 1, axis=0)

    def whitened(self, phis: Array) -> tuple[Array, Array]:
        """Return the design and response with independent errors, and the summed log scaling, per phi.

        The first is phi by brood by column, where the columns are the intercept, minus spawners and
        ln(R/S).
        """
        carried = (self.is_linked * phis[:, None] ** self.steps)[..., None]
        scale = np.sqrt((1 - carried**2) / (1 - phis[:, None, None] ** 2))
        return (self.columns - carried * self.earlier) / scale, np.log(scale).sum(axis=(1, 2))

    def _triangles(self, phis: Array) -> tuple[Array, Array, Array]:
        """Return, per phi, R of the QR decomposition, the residual sum of squares and the log scaling."""
        white, log_scale = self.whitened(phis)
        triangles = np.asarray(np.linalg.qr(white, mode="r"))
        return triangles, np.maximum(triangles[:, 2, 2] ** 2, 1e-300), log_scale

    def log_likelihood(self, phis: Array) -> Array:
        """Return the exact log-likelihood at each phi, maximised over the other parameters."""
        (_, squares, log_scale), n = self._triangles(phis), len(self.columns)
        return -n / 2 * (np.log(2 * np.pi * squares / n) + 1) - log_scale

    def draw(self, random: np.random.Generator, size: int) -> ParameterDraws:
        """Draw the parameters from their posterior under flat priors, with phi unknown.

        With phi fixed at its estimate, the intervals would be too narrow.
        """
        (triangles, squares, log_scale), degrees = self._triangles(_PHIS), len(self.columns) - 2
        volumes = np.log(np.abs(triangles[:, 0, 0] * triangles[:, 1, 1]))
        weights = special.softmax(-degrees / 2 * np.log(squares) - log_scale - volumes)
        at = random.choice(len(_PHIS), size, p=weights)
        variance = squares[at] / random.chisquare(degrees, size)
        errors = np.sqrt(variance)[:, None] * random.standard_normal((size, 2))
        inverses = np.linalg.inv(triangles[:, :2, :2])[at]
        ln_alpha, beta = np.einsum("dij,dj->id", inverses, triangles[at, :2, 2] + errors)
        return ParameterDraws(ln_alpha, beta, variance=variance / (1 - _PHIS[at] ** 2))
