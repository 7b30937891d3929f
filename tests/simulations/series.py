"""Random series for the simulations."""

import numpy as np
import pandas as pd


def ar1(random, phi, *shape):
    """Stationary with unit variance, along the last axis."""
    values = random.normal(size=shape)
    for t in range(1, shape[-1]):
        values[..., t] = phi * values[..., t - 1] + np.sqrt(1 - phi**2) * values[..., t]
    return values


def covariates(random, years, count, phi):
    """Standardised AR(1) series named c0, c1 and so on: as an array, and as a model takes them."""
    values = ar1(random, phi, count, len(years))
    values = (values - values.mean(axis=1)[:, None]) / values.std(axis=1, ddof=1)[:, None]
    wide = pd.DataFrame({"brood_year": years, **{f"c{i}": x for i, x in enumerate(values)}})
    return values, wide.melt("brood_year", var_name="covariate")


def names(table):
    return table["covariate"].unique().tolist()
