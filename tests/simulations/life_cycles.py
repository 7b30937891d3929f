"""Simulated stocks by return year, with counting error and samples of their ages."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from tests.simulations.series import ar1

BETA, BURN_IN, FIRST_YEAR = 1e-4, 20, 1980
MATURITY = {3: 0.1, 4: 0.35, 5: 0.45, 6: 0.1}


@dataclass
class Simulated:
    data: pd.DataFrame
    """The input of `state_space`."""
    truth: pd.DataFrame
    """The true spawners, run and recruits, by year."""
    ln_alpha: float

    @property
    def s_msy(self):
        return u_msy(self.ln_alpha) / BETA


def u_msy(ln_alpha):
    return 1 - special.lambertw(np.exp(1 - ln_alpha)).real


def counted_stock(
    random,
    n_years=40,
    *,
    cv=0.1,
    ln_alpha=1.5,
    errors=None,
    rate=0.45,
    maturity=MATURITY,
    hatchery_fraction=0,
    name="Simulated",
):
    """A Ricker stock. `errors` are those of ln R, for BURN_IN years and then the record."""
    n, ages = BURN_IN + n_years, np.array(list(maturity))
    errors = random.normal(0, 0.45, n) if errors is None else errors
    shares = np.array(list(maturity.values()))
    fish = np.zeros((n + ages.max(), len(ages)))
    for a, age in enumerate(ages):
        fish[:age, a] = shares[a] * ln_alpha / BETA
    rates = special.expit(random.normal(special.logit(rate), 0.5, n))
    spawners, recruits = np.zeros((2, n))
    for t in range(n):
        spawners[t] = fish[t].sum() * (1 - rates[t]) / (1 - hatchery_fraction)
        recruits[t] = spawners[t] * np.exp(ln_alpha - BETA * spawners[t] + errors[t])
        fish[t + ages, np.arange(len(ages))] = recruits[t] * random.dirichlet(30 * shares)
    runs = fish[:n].sum(axis=1)
    truth = pd.DataFrame({"spawners": spawners, "run": runs, "recruits": recruits})[BURN_IN:]
    truth.index = FIRST_YEAR + np.arange(n_years)

    def count(true, cv):
        return true[BURN_IN:] * random.lognormal(0, np.sqrt(np.log1p(cv**2)), n_years)

    years = pd.DataFrame(
        {
            "year": truth.index,
            "escapement": count(spawners, cv),
            "harvest": count(runs * rates, 0.1),
        }
    )
    aged = [random.multinomial(100, row / row.sum()) / 100 for row in fish[BURN_IN:n]]
    data = years.merge(pd.DataFrame({"age": ages}), how="cross").assign(
        share=np.ravel(aged),
        sample_size=100,
        cv=cv,
        harvest_cv=0.1,
        hatchery_fraction=hatchery_fraction,
        stock=name,
        species="chinook",
    )
    return Simulated(data, truth, ln_alpha)


def random_stock(seed, cv, n_years=40):
    """A stock of random productivity, variation and fishing."""
    random = np.random.default_rng(seed)
    ln_alpha, sigma, phi, share = random.uniform([1, 0.35, 0, 0.4], [2, 0.7, 0.5, 1])
    errors = ar1(random, phi, BURN_IN + n_years) * sigma / np.sqrt(1 - phi**2)
    rate = share * u_msy(ln_alpha)
    return counted_stock(random, n_years, cv=cv, ln_alpha=ln_alpha, errors=errors, rate=rate)


def counted_pool(random, n_stocks=4, n_years=20, *, fresh=0.3, sea=0.3):
    """Stocks that share year effects, and whose fry are counted.

    `fresh` and `sea` are each stage's SD, of the shared effect and of a stock's own noise alike.
    """
    n, stocks = BURN_IN + n_years, {}
    shared = random.normal(0, [[fresh], [sea]], (2, n))
    for name in "ABCDEFGHIJKLMNOP"[:n_stocks]:
        in_fresh, at_sea = shared + random.normal(0, [[fresh], [sea]], (2, n))
        stock = counted_stock(
            random,
            n_years,
            ln_alpha=random.normal(1.5, 0.2),
            errors=in_fresh + at_sea,
            maturity={3: 0.4, 4: 0.6},
            name=name,
        )
        fry = stock.truth["recruits"] * np.exp(
            5 - at_sea[BURN_IN:] + random.normal(0, 0.1, n_years)
        )
        stock.data["juveniles"] = (stock.data["year"] - 1).map(fry)
        stock.data["juvenile_cv"] = 0.1
        stocks[name] = stock
    return stocks


def stack(stocks):
    return pd.concat([stock.data for stock in stocks.values()], ignore_index=True)
