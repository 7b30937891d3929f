"""Simulated snorkel surveys of Chinook parr, whose survival is partly shared among streams."""

import numpy as np
import pandas as pd

NAMES = ["Nettle", "Osprey", "Pika", "Quartz", "Raven", "Sedge"]
YEARS, SITES = np.arange(2009, 2024), 5


def files(random: np.random.Generator) -> dict[str, pd.DataFrame]:
    stocks = pd.DataFrame(
        {
            "stock": [f"Simulated {name} Creek" for name in NAMES],
            "species": "chinook",
            "region": "Simulated Headwaters",
            "habitat_ha": random.uniform(40, 200, len(NAMES)).round(1),
        }
    )
    cells = stocks.merge(pd.DataFrame({"year": YEARS}), how="cross")
    cells["escapement"] = (cells["habitat_ha"] * random.lognormal(0.8, 1.1, len(cells))).round() + 1
    by_stock, by_year = random.normal(0, 0.7, len(NAMES)), random.normal(0, 0.6, len(YEARS))
    alpha = 600 * np.exp(
        np.add.outer(by_stock, by_year).ravel() + random.normal(0, 0.5, len(cells))
    )
    density = cells["escapement"] / cells["habitat_ha"]
    cells["parr_a_hectare"] = density * alpha / (1 + (alpha - 1) * density / 6000)
    surveys = cells.merge(
        pd.DataFrame({"site": [f"Reach {i + 1}" for i in range(SITES)]}), how="cross"
    )
    surveys["area_ha"] = random.uniform(0.03, 0.12, len(surveys)).round(3)
    expected = surveys["area_ha"] * surveys["parr_a_hectare"]
    excess = 5 + 0.4 * expected
    surveys["count"] = random.poisson(random.gamma(expected / excess, excess)) * (
        random.random(len(surveys)) > 0.1
    )
    surveys["year"] += 1
    key = ["stock", "species", "year"]
    return {
        "stocks/simulated_headwaters.csv": stocks,
        "escapement/simulated_headwaters.csv": cells[[*key, "escapement"]],
        "juvenile_surveys/simulated_snorkel.csv": surveys[[*key, "site", "area_ha", "count"]],
    }
