"""Simulated stocks whose spawners are the survivors of earlier broods, as real ones are."""

import numpy as np
import pandas as pd

from tests.simulations.series import ar1, covariates

BETA = 1e-4


def fished_stock(random, luck, ln_alpha=1.5, harvest=0.45):
    """Ricker broods that return at ages 4 and 5. `luck` is added to each brood's ln(R/S)."""
    n = len(luck)
    runs = np.zeros(n + 6)
    runs[:5] = 12_000 * random.lognormal(0, 0.4, 5)
    rates = 1 / (1 + np.exp(-random.normal(np.log(harvest / (1 - harvest)), 0.6, n)))
    spawners, recruits = np.zeros((2, n))
    for t in range(n):
        spawners[t] = runs[t] * (1 - rates[t])
        recruits[t] = spawners[t] * np.exp(ln_alpha - BETA * spawners[t] + luck[t])
        runs[t + 4 : t + 6] += recruits[t] / 2
    return pd.DataFrame(
        {"brood_year": 1980 + np.arange(n), "spawners": spawners, "recruits": recruits}
    )


def stock_and_covariates(seed, effect=0.0, phi=0.5, n=30, sd=0.5):
    """Five covariates, of which c0 has `effect` residual standard deviations."""
    random = np.random.default_rng(seed)
    values, table = covariates(random, 1980 + np.arange(n), 5, phi)
    return fished_stock(random, sd * (ar1(random, phi, n) + effect * values[0])), table


def cyclic_stock(seed, n=60, lags=(6e-7, 4e-7, 2e-7)):
    """Larkin broods of ln_alpha 2 and beta 8e-7, whose years divisible by four are dominant."""
    random, years = np.random.default_rng(seed), np.arange(1957, 1960 + n)
    spawners = np.array([1e6, 1e5, 2e4, 1e4])[years % 4] * random.lognormal(0, 0.5, len(years))
    crowding = np.convolve(spawners, [8e-7, *lags])[: len(years)]
    recruits = spawners * np.exp(2 - crowding + random.normal(0, 0.2, len(years)))
    rows = {"brood_year": years, "spawners": spawners, "recruits": recruits}
    return pd.DataFrame(rows).assign(stock="Cycle Lake", species="sockeye")
