"""Simulated runs to forecast."""

import numpy as np
import pandas as pd


def runs(seed=1, noise=0.05, shares=None):
    """Each brood's strength is shared by its ages, so siblings foretell the run."""
    random, years = np.random.default_rng(seed), np.arange(1980, 2016)
    strength = dict(zip(range(1970, 2016), random.lognormal(10, 0.7, 46), strict=True))
    rows = pd.DataFrame(
        [
            {
                "year": year,
                "age": age,
                "fish": strength[year - age] * share * random.lognormal(0, noise),
            }
            for year in years
            for age, share in (shares or {3: 0.05, 4: 0.5, 5: 0.45}).items()
        ]
    )
    rows["run"] = rows.groupby("year")["fish"].transform("sum")
    sst = pd.DataFrame(
        {
            "covariate": "sst",
            "brood_year": years,
            "year": years + 2,
            "value": random.normal(size=len(years)),
        }
    )
    return rows.assign(spawners=rows["run"] / 2), sst, strength


def european_runs(seed=1):
    """Each brood has two groups of smolts that survive independently. Returns them with their strengths."""
    random = np.random.default_rng(seed)
    strength = {(b, f): random.lognormal(10, 0.9) for b in range(1970, 2016) for f in (1, 2)}
    rows = pd.DataFrame(
        {
            "year": year,
            "age": f"{fresh}.{sea}",
            "total_age": fresh + sea + 1,
            "fish": strength[year - fresh - sea - 1, fresh] * share * random.lognormal(0, 0.1),
        }
        for year in range(1980, 2016)
        for fresh in (1, 2)
        for sea, share in {1: 0.02, 2: 0.4, 3: 0.58}.items()
    )
    return rows.assign(run=rows.groupby("year")["fish"].transform("sum")), strength


def yearly(values, **columns):
    """Runs without ages, ending in 2020."""
    return pd.DataFrame({"year": np.arange(2021 - len(values), 2021), "run": values, **columns})


def wandering_runs(seed, n_years=40):
    """Lognormal runs about a level that drifts slowly."""
    random = np.random.default_rng(seed)
    return yearly(
        np.exp(10 + random.normal(0, 0.1, n_years).cumsum() + random.normal(0, 0.5, n_years))
    )


def surveyed_runs(seed, slope, age=3):
    """Runs without ages, of broods whose `index` was measured in the year before they returned."""
    random, broods = np.random.default_rng(seed), np.arange(1991, 2022) - age
    index = random.normal(size=len(broods))
    sizes = np.exp(9 + slope * index + random.normal(0, 0.25, len(broods)))
    covariates = pd.DataFrame(
        {"covariate": "index", "brood_year": broods, "year": broods + age - 1, "value": index}
    )
    return yearly(sizes[:-1], species="coho"), covariates, sizes[-1]
