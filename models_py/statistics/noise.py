"""Yearly noise that may persist from one year to the next, and surrogate series with the same noise.

The noise is an AR(1) process plus white noise. Its correlation over k years is `share` phi^k, so it
covers independent years, AR(1), and a slow drift seen through counting error. The two parameters
take values on a grid, weighted by their restricted likelihood (REML), which corrects the bias of an
autocorrelation that is estimated from few years.
"""

from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np
from scipy import special

from models_py.interface import Array

_GRID = np.array(
    [
        # phi, share, prior weight
        (-0.5, 1.0, 0.3),
        (-0.25, 1.0, 0.7),
        (0.0, 1.0, 2.0),
        (0.2, 1.0, 1.5),
        (0.4, 1.0, 1.5),
        (0.55, 1.0, 1.2),
        (0.7, 1.0, 1.0),
        (0.8, 1.0, 0.7),
        (0.9, 1.0, 0.5),
        (0.97, 1.0, 0.2),
        (0.8, 0.35, 0.4),
        (0.8, 0.65, 0.4),
        (0.95, 0.45, 0.2),
        (0.95, 0.75, 0.2),
        (0.95, 0.92, 0.2),
    ]
)
_WHITE = 2
"""The row of the grid for independent years."""


@lru_cache(maxsize=64)
def _factorise_correlations(years: tuple[int, ...], step: int) -> tuple[Array, Array, Array]:
    """Return each kind of noise's Cholesky factor, that factor's inverse, and its prior weight.

    With a `step` above 1, noise may persist either by calendar year or within each brood line.
    """
    apart = np.abs(np.subtract.outer(years, years))
    steps = [step] if not (apart % step).any() else sorted({1, step})
    phi, share = _GRID[:, 0, None, None], _GRID[:, 1, None, None]
    correlations = np.concatenate(
        [np.where(apart % each, 0, share * phi ** (apart // each)) for each in steps]
    )
    correlations[:, apart == 0] = 1
    roots = np.linalg.cholesky(correlations)
    return roots, np.linalg.inv(roots), np.tile(_GRID[:, 2], len(steps))


class NoisyRegression:
    """Generalised least squares of a series on `design`, under each kind of noise on the grid.

    `noise_scale` is each year's relative standard deviation. `design` must have full rank.
    """

    def __init__(
        self, years: Array, design: Array, noise_scale: Array | None = None, step: int = 1
    ) -> None:
        roots, whiteners, prior = _factorise_correlations(
            tuple((years - years.min()).tolist()), step
        )
        scale = np.ones(len(years)) if noise_scale is None else noise_scale
        self.roots, self.whiteners = roots * scale[:, None], whiteners / scale
        self.lengths = np.linalg.norm(design, axis=0)
        self.basis, self.triangle = np.linalg.qr(self.whiteners @ (design / self.lengths))
        self.degrees = len(years) - design.shape[1]
        diagonals = [np.diagonal(each, axis1=1, axis2=2) for each in (roots, self.triangle)]
        self.penalty = 2 * (np.log(np.abs(np.hstack(diagonals))).sum(axis=1) - np.log(prior))

    @cached_property
    def projections(self) -> Array:
        """The matrices, one per kind of noise, that turn a series into its whitened residuals."""
        return self.whiteners - self.basis @ (self.basis.mT @ self.whiteners)

    def squares(self, series: Array) -> Array:
        """Return the residual sums of squares, as kind of noise by series.

        `series` is year by series.
        """
        residuals = self.projections @ series
        return np.einsum("kys,kys->ks", residuals, residuals)

    def deviances(self, squares: Array) -> Array:
        """Return minus twice the log posterior of each kind of noise, up to a constant.

        `squares` and the result are both kind of noise by series.
        """
        return self.degrees * np.log(np.maximum(squares, 1e-200)) + self.penalty[:, None]

    def weights(self, values: Array) -> Array:
        """Return the posterior probability of each kind of noise, given the response `values`."""
        return special.softmax(-self.deviances(self.squares(values[:, None]))[:, 0] / 2)

    def residuals(self, values: Array) -> Array:
        """Return two standardised rows: the ordinary least-squares residuals, and the innovations.

        The innovations are the residuals whitened by the likeliest kind of noise.
        """
        rows = self.projections[[_WHITE, int(self.weights(values).argmax())]] @ values
        rows -= rows.mean(axis=1, keepdims=True)
        return rows / np.maximum(rows.std(axis=1, keepdims=True), 1e-300)

    def surrogates(self, values: Array, innovations: Array, quantiles: Array) -> Array:
        """Return series of pure noise, as year by surrogate, of the kinds that `values` could have.

        Each is built from one column of `innovations`. `quantiles` are uniform draws that pick each
        surrogate's kind from the posterior.
        """
        kinds = np.searchsorted(self.weights(values).cumsum()[:-1], quantiles)
        noise = np.empty(innovations.shape)
        for kind in np.unique(kinds):
            noise[:, kinds == kind] = self.roots[kind] @ innovations[:, kinds == kind]
        return noise

    def draw(self, values: Array, random: np.random.Generator, size: int) -> Array:
        """Draw the coefficients from their posterior, averaged over the kinds of noise.

        The result has one row per draw, and one column per column of the design.
        """
        weights = self.weights(values)
        kinds = random.choice(len(weights), size, p=weights)
        inverses = np.linalg.inv(self.triangle)
        centres = self.basis.mT @ (self.whiteners @ values)[..., None]
        squares = self.squares(values[:, None])[kinds, 0]
        sigmas = np.sqrt(squares / random.chisquare(self.degrees, size))
        errors = sigmas[:, None, None] * random.standard_normal((size, len(self.lengths), 1))
        return (inverses[kinds] @ (centres[kinds] + errors))[..., 0] / self.lengths


def split_columns_by_line(design: Array, years: Array, step: int) -> Array:
    """Return the design with separate columns per brood line, so that each line gets a curve."""
    return np.hstack([design * (years % step == line)[:, None] for line in np.unique(years % step)])


def drop_dependent_columns(design: Array) -> Array:
    """Return the design without the columns that are zero, or are combinations of earlier ones."""
    unit = design / np.maximum(np.linalg.norm(design, axis=0), 1e-300)
    if len(unit) and np.linalg.matrix_rank(unit, tol=1e-7) == design.shape[1]:
        return design
    kept: list[int] = []
    for column in range(design.shape[1]):
        if np.linalg.matrix_rank(unit[:, [*kept, column]], tol=1e-7) > len(kept):
            kept.append(column)
    return design[:, kept]


def draw_innovations(
    years: Sequence[Array], residuals: Sequence[Array], random: np.random.Generator, size: int
) -> list[Array]:
    """Draw innovations for each series, as year by surrogate, from its `NoisyRegression.residuals`.

    A single series has its innovations resampled, which keeps its outliers. A shuffle would sum
    to zero, and so could never drift. Several series get normal innovations that are correlated as
    the series are, so that stocks under one ocean count as one replicate.
    """
    if len(years) == 1:
        return [random.choice(residuals[0][1], (len(years[0]), size))]
    every_year = np.unique(np.concatenate(years))
    places = [np.searchsorted(every_year, series_years) for series_years in years]
    tables, seen = (
        np.zeros((2, len(years), len(every_year))),
        np.zeros((len(years), len(every_year))),
    )
    for row, (place, series_residuals) in enumerate(zip(places, residuals, strict=True)):
        tables[:, row, place], seen[row, place] = series_residuals, 1
    # A shared trend shows in the residuals, and shared single years in the innovations.
    both = tables @ tables.mT / np.maximum(seen @ seen.T, 5)
    values, vectors = np.linalg.eigh(max(both, key=np.linalg.norm))
    leading = np.argsort(-values)[: min(len(every_year), int((values > 1e-9).sum()))]
    loadings = vectors[:, leading] * np.sqrt(values[leading])
    factors = random.standard_normal((len(every_year), size, len(leading)))
    return [(factors @ row)[place] for row, place in zip(loadings, places, strict=True)]
