"""Simulated juveniles and creek flows. The truths come by brute force, with none of the models' code."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import signal

SITES, SITE_HA = 5, 0.08


@dataclass(frozen=True)
class Basin:
    """Beverton-Holt stocks. Arrays have a value per stock, and the sigmas are of yearly logs."""

    alpha: np.ndarray
    habitat_ha: np.ndarray
    spawners: np.ndarray
    """Per hectare, stock by year."""
    beta: float = 6000
    shared_alpha: float = 0
    shared_beta: float = 0
    shared_survival: float = 0
    """Multiplies the juveniles after density dependence, as does `own_survival`."""
    own_alpha: float = 0
    own_survival: float = 0
    autocorrelation: float = 0
    """Of the shared effects."""

    def juveniles(self, spawners, n_years, random, n_copies=1):
        """Per hectare: copy by stock by year. The copies differ only in the stocks' own effects."""
        shocks = random.standard_normal((3, n_years + 50)) * np.sqrt(1 - self.autocorrelation**2)
        on_alpha, on_beta, on_all = signal.lfilter([1], [1, -self.autocorrelation], shocks)[:, 50:]
        unshared = random.standard_normal((2, n_copies, len(self.alpha), n_years))
        alpha = self.alpha[:, None] * np.exp(
            self.shared_alpha * on_alpha + self.own_alpha * unshared[0]
        )
        beta = self.beta * np.exp(self.shared_beta * on_beta)
        survival = np.exp(self.shared_survival * on_all + self.own_survival * unshared[1])
        return survival * spawners * alpha / (1 + (alpha - 1) * spawners / beta)

    def true_portfolio_effect(self, n_years=100_000):
        """At each stock's mean spawners."""
        spawners = self.spawners.mean(axis=1, keepdims=True)
        per_ha = self.juveniles(spawners, n_years, np.random.default_rng(0))[0]
        return compute_portfolio_effect(self.habitat_ha[:, None] * per_ha)

    def true_synchrony(self, n_years=4000):
        """The shared part of the variance of log juveniles, at the spawners that were counted."""
        shared = total = 0
        for year, spawners in enumerate(self.spawners.T):
            logs = np.log(
                self.juveniles(spawners[:, None], n_years, np.random.default_rng(year), 2)
            )
            first, second = logs - logs.mean(axis=2, keepdims=True)
            shared, total = shared + (first * second).sum(), total + (first**2).sum()
        return max(shared / total, 0)

    def totals(self, random):
        """A row per stock and year, with its whole juveniles counted without error."""
        n_stocks, n_years = self.spawners.shape
        habitat = np.repeat(self.habitat_ha, n_years)
        return pd.DataFrame(
            {
                "stock": np.repeat([f"Stock {i:02}" for i in range(n_stocks)], n_years),
                "year": np.tile(2000 + np.arange(n_years), n_stocks),
                "habitat_ha": habitat,
                "spawners": habitat * self.spawners.ravel(),
                "count": habitat * self.juveniles(self.spawners, n_years, random).ravel(),
            }
        )

    def surveys(self, random):
        """Site counts with the demo's noise: omega 6, theta 0.4 and zero inflation 0.1."""
        rows = self.totals(random)
        rows = rows.loc[rows.index.repeat(SITES)].reset_index(drop=True)
        expected = SITE_HA * rows["count"] / rows["habitat_ha"]
        excess = 5 + 0.4 * expected
        counts = random.poisson(random.gamma(expected / excess, excess))
        return rows.assign(area_ha=SITE_HA, count=counts * (random.random(len(rows)) > 0.1))


def compute_portfolio_effect(fish):
    """From juveniles, stock by year."""
    return 1 - fish.sum(axis=0).std() / fish.std(axis=1).sum()


def random_basin(random, n_stocks=6, n_years=18, **variation):
    """Stocks of unequal size and productivity, which are half full in a typical year."""
    return Basin(
        alpha=random.lognormal(np.log(600), 0.5, n_stocks),
        habitat_ha=random.uniform(40, 200, n_stocks),
        spawners=random.lognormal(np.log(8), 1, (n_stocks, n_years)),
        **variation,
    )


def basin_with_a_tiny_productive_stock(random, n_stocks=8, n_years=20):
    """The first stock is 20 times as productive as the others, and has 0.3% of the juveniles."""
    alpha, habitat = np.full(n_stocks, 100.0), np.full(n_stocks, 100.0)
    alpha[0], habitat[0] = 2000, 0.003 / 0.997 * habitat[1:].sum() / 20
    return Basin(
        alpha=alpha,
        habitat_ha=habitat,
        spawners=random.lognormal(np.log(2), 0.2, (n_stocks, n_years)),
        beta=np.inf,
        shared_alpha=0.3,
        own_alpha=0.45,
    )


def creek(random, *, n_years=10, n_gauged=8, storm_mm=None, persistence=0.0, runoff=0.5):
    """Daily flow in proportion to recent rain, with lognormal errors. `truth` has every day's flow.

    `storm_mm` of rain fall on 1 July of the last year. `persistence` is the errors' autocorrelation.
    """
    dates = pd.date_range("2000-01-01", f"{1999 + n_years}-12-31")
    rain = random.gamma(0.6, 8, len(dates))
    if storm_mm:
        rain[dates == f"{1999 + n_years}-07-01"] = storm_mm
    shocks = random.normal(0, 0.25 * np.sqrt(1 - persistence**2), len(dates))
    errors = signal.lfilter([1], [1, -persistence], shocks)
    truth = (3 + runoff * signal.lfilter([0.5, 0.3, 0.15, 0.05], [1], rain)) * np.exp(errors)
    flow = np.where(dates.year < 2000 + n_gauged, truth, np.nan)
    return pd.DataFrame({"date": dates, "rain": rain, "flow": flow, "truth": truth})
