"""Simulates snorkel surveys of Chinook parr, whose survival is partly shared among streams."""

import numpy as np
import pandas as pd

NAMES = ["Nettle", "Osprey", "Pika", "Quartz", "Raven", "Sedge"]
YEARS, N_SITES = np.arange(2009, 2024), 5


def build_input_tables(random: np.random.Generator) -> dict[str, pd.DataFrame]:
    """Simulate the stocks, escapements and parr surveys, and return the tables keyed by inbox path."""
    stocks = pd.DataFrame(
        {
            "stock": [f"Simulated {name} Creek" for name in NAMES],
            "species": "chinook",
            "region": "Simulated Headwaters",
            "habitat_ha": random.uniform(40, 200, len(NAMES)).round(1),
        }
    )
    stock_years = stocks.merge(pd.DataFrame({"year": YEARS}), how="cross")
    stock_years["escapement"] = (
        stock_years["habitat_ha"] * random.lognormal(0.8, 1.1, len(stock_years))
    ).round() + 1
    stock_effects, year_effects = (
        random.normal(0, 0.7, len(NAMES)),
        random.normal(0, 0.6, len(YEARS)),
    )
    alpha = 600 * np.exp(
        np.add.outer(stock_effects, year_effects).ravel() + random.normal(0, 0.5, len(stock_years))
    )
    spawners_per_ha = stock_years["escapement"] / stock_years["habitat_ha"]
    stock_years["parr_per_ha"] = (
        spawners_per_ha * alpha / (1 + (alpha - 1) * spawners_per_ha / 6000)
    )
    surveys = stock_years.merge(
        pd.DataFrame({"site": [f"Reach {i + 1}" for i in range(N_SITES)]}), how="cross"
    )
    surveys["area_ha"] = random.uniform(0.03, 0.12, len(surveys)).round(3)
    expected = surveys["area_ha"] * surveys["parr_per_ha"]
    overdispersion = 5 + 0.4 * expected
    surveys["count"] = random.poisson(random.gamma(expected / overdispersion, overdispersion)) * (
        random.random(len(surveys)) > 0.1
    )
    surveys["year"] += 1
    key = ["stock", "species", "year"]
    return {
        "stocks/simulated_headwaters.csv": stocks,
        "escapement/simulated_headwaters.csv": stock_years[[*key, "escapement"]],
        "juvenile_surveys/simulated_snorkel.csv": surveys[[*key, "site", "area_ha", "count"]],
    }
