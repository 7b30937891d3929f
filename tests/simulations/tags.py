"""Simulated hatcheries under one ocean."""

import numpy as np
import pandas as pd

from tests.simulations.series import ar1, covariates

SHARED_SD, OWN_SD = 0.08, 0.06
RESIDUAL_SD = np.hypot(SHARED_SD, OWN_SD)


def hatcheries(seed, response=lambda x: 0 * x, phi=0.5, count=8, n=22, ragged=False):
    """Five covariates. `response` gives the gain in survival from c0, in residual deviations.

    With `ragged`, the hatcheries differ in their years and, up to a hundredfold, in their releases.
    """
    random, years = np.random.default_rng(seed), 1975 + np.arange(n)
    values, table = covariates(random, years, 5, phi)
    ocean = SHARED_SD * ar1(random, phi, n) - RESIDUAL_SD * response(values[0])
    frames = []
    for number in range(count):
        hazard = random.normal(1.3, 0.1) + ocean + OWN_SD * random.normal(size=n)
        released = np.exp(random.uniform(np.log(500), np.log(50_000), n)) if ragged else 50_000
        released = np.broadcast_to(released, n).astype(int)
        rows = pd.DataFrame({"stock": f"H{number}", "brood_year": years, "released": released})
        rows["recovered"] = random.binomial(released, np.exp(-np.exp(hazard)))
        first = random.integers(0, n // 2) if ragged and number else 0
        frames.append(rows[first : first + (n // 2 + 2 if ragged and number else n)])
    return pd.concat(frames), table
