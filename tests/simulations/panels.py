"""Simulated panels of stocks, for the factor model."""

import numpy as np
import pandas as pd

from tests.simulations.series import ar1, covariates


def as_broods(productivity, **more):
    n_stocks, n = productivity.shape
    rows = {
        "stock": np.repeat([f"S{i}" for i in range(n_stocks)], n),
        "brood_year": np.tile(1980 + np.arange(n), n_stocks),
        "spawners": 1000.0,
        "recruits": 1000 * np.exp(0.5 * productivity.ravel()),
    }
    return pd.DataFrame(rows | more)


def panel(
    seed,
    *,
    own_phi=0.0,
    years=0.0,
    years_phi=0.0,
    trend=0.0,
    own_trends=0.0,
    effect=0.0,
    count=6,
    n=30,
):
    """`years` is the share of the noise that all stocks have in common, and `trend` a walk's step.

    `own_trends` is the step of each stock's own walk.
    There are five covariates. c0 moves each stock by `effect` deviations of its noise, half of them down.
    """
    random = np.random.default_rng(seed)
    values, table = covariates(random, 1980 + np.arange(n), 5, 0.5)
    noise = np.sqrt(1 - years) * ar1(random, own_phi, count, n)
    noise += np.sqrt(years) * ar1(random, years_phi, n)
    noise += trend * np.outer(random.uniform(0.5, 1.5, count), random.normal(size=n).cumsum())
    noise += own_trends * random.normal(size=(count, n)).cumsum(axis=1)
    return as_broods(noise + effect * np.outer((-1) ** np.arange(count), values[0])), table
