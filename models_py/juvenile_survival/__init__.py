"""Juvenile survival across populations (Thorson et al. 2014).

One Bayesian fit covers all stocks.

    Beverton-Holt   r = area s alpha / (1 + (alpha - 1) s / beta)      s: spawners a hectare
    Ricker          r = area s alpha exp(-s / beta)

ln(alpha) has random effects of year, stock and perhaps their interaction; ln(beta) of year or of
stock. Each has the mean -sigma^2 / 2. Counts are zero-inflated negative binomial, with the variance
omega r + theta r^2. Totals from a trap are lognormal instead.
"""

from models_py.interface import Model
from models_py.juvenile_survival.analysis import fit
from models_py.juvenile_survival.options import Options

MODEL = Model(
    Options,
    input_kinds=(
        "stocks",
        "juvenile_surveys",
        "annual_counts",
        "escapement",
        "weir_counts",
        "brood_tables",
    ),
    fit_all=fit,
)

__all__ = ["MODEL", "Options", "fit"]
