"""Tests whether the stocks share their good and bad years more than they would by chance.

The posterior of `synchrony` cannot answer this, since it never reaches zero.
"""

import numpy as np

from models_py.interface import Array
from models_py.juvenile_survival.posterior import Posterior, expected_juveniles
from models_py.statistics.chance import SURROGATES


def residuals_about_stock_curves(model: Posterior, ln_alpha: Array, ln_beta: Array) -> Array:
    """Return each cell's log count minus the log count that its stock's curve gives in a typical year.

    The levels are draw by stock by year. One fish is added, since a cell's surveys may find none.
    """
    data = model.data
    typical = (
        np.median(level.mean(axis=2), axis=0)[data.cell_stock] for level in (ln_alpha, ln_beta)
    )
    per_hectare = expected_juveniles(model.configuration.curve, data.density, *typical)
    expected = np.bincount(data.cell, data.area) * per_hectare
    return np.log1p(np.bincount(data.cell, data.count)) - np.log1p(expected)


def sharing_p_value(
    residuals: Array, cell_stock: Array, cell_year: Array, random: np.random.Generator
) -> float:
    """Return the chance that independent stocks would be as positively correlated as these.

    A surrogate rotates each stock's residuals among its own years, which keeps their
    autocorrelation. The cells of a stock must be in the order of their years.
    """
    year_sums = np.zeros((1 + SURROGATES, cell_year.max() + 1))
    for stock in np.unique(cell_stock):
        cells = np.flatnonzero(cell_stock == stock)
        standardised = residuals[cells] - residuals[cells].mean()
        standardised /= standardised.std() or 1
        shifts = np.append(0, random.integers(len(cells), size=SURROGATES))
        year_sums[:, cell_year[cells]] += standardised[
            np.add.outer(shifts, np.arange(len(standardised))) % len(standardised)
        ]
    squares = (year_sums**2).sum(axis=1)
    return float(np.mean(squares >= squares[0] * (1 - 1e-9)))
