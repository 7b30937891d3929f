"""A simulated weir's census."""

import numpy as np
import pandas as pd

from tests.simulations.series import ar1, covariates

FRESHWATER, MARINE = [f"c{i}" for i in range(7, 12)], [f"c{i}" for i in range(7)]


def census(seed, effect=0.0, phi=0.5, n=29, sds=(0.5, 0.35, 0.6)):
    """Twelve covariates, of which c0 has `effect` residual deviations at sea.

    `sds` are the standard deviations of log spawners, and of the noise in fresh water and at sea.
    """
    random, years = np.random.default_rng(seed), 1980 + np.arange(n)
    values, table = covariates(random, years, 12, phi)
    size, creek, sea = np.array(sds)[:, None] * ar1(random, phi, 3, n)
    spawners = 6000 * np.exp(size)
    juveniles = spawners * np.exp(3 - spawners / 18_000 + creek)
    adults = juveniles**0.8 * np.exp(sea + effect * sds[2] * values[0])
    rows = {"brood_year": years, "spawners": spawners, "juveniles": juveniles, "adults": adults}
    return pd.DataFrame(rows), table
