"""A simulated basin of sockeye stocks that share an ocean."""

import numpy as np
import pandas as pd

from broodline.demo.weir import daily_counts
from models_py.interface import Array

FIRST_YEAR, LAST_YEAR = 1980, 2024
AGES = {"1.2": 4, "1.3": 5, "2.3": 6}
# Region, ln_alpha, spawners at the peak of the curve, and response to the shared trend.
STOCKS = {
    "Simulated Alder River": ("Simulated North", 1.7, 60_000, 0.9),
    "Simulated Birch Lake": ("Simulated North", 1.4, 22_000, 1.0),
    "Simulated Cedar Creek": ("Simulated North", 1.2, 9_000, 0.7),
    "Simulated Dogwood River": ("Simulated South", 1.8, 120_000, -0.3),
    "Simulated Elder Lake": ("Simulated South", 1.5, 35_000, -0.6),
    "Simulated Fir Creek": ("Simulated South", 1.3, 14_000, -0.5),
}


def _ocean(random: np.random.Generator, years: Array) -> pd.DataFrame:
    index = np.zeros(12 * len(years))
    for month in range(1, len(index)):
        index[month] = 0.88 * index[month - 1] + random.normal(0, 0.5)
    return pd.DataFrame(
        {
            "series": "simulated_ocean_index",
            "year": np.repeat(years, 12),
            "month": np.tile(np.arange(1, 13), len(years)),
            "value": index.round(2),
        }
    )


def _stock(random: np.random.Generator, name: str, years: Array, luck: Array) -> pd.DataFrame:
    """Ricker broods that return at three ages, fished harder when the run is large."""
    _, ln_alpha, peak, _ = STOCKS[name]
    returns = np.zeros((len(years) + 6, len(AGES)))
    returns[:6] = peak * np.array([0.4, 0.8, 0.2])
    rows = []
    for i, year in enumerate(years):
        run = returns[i].sum()
        rate = np.clip(0.3 + 0.12 * np.log(run / peak) + random.normal(0, 0.17), 0.03, 0.85)
        spawners = run * (1 - rate)
        recruits = spawners * np.exp(ln_alpha - spawners / peak + luck[i])
        for column, share in enumerate(random.dirichlet([24, 45, 11])):
            returns[i + 4 + column, column] += recruits * share
        sample = dict(zip(AGES, random.multinomial(600, returns[i] / run), strict=True))
        rows.append(
            {"year": year, "escapement": round(spawners), "harvest": round(run * rate)} | sample
        )
    return pd.DataFrame(rows).assign(stock=name, species="sockeye")


def _weir(random: np.random.Generator, runs: pd.DataFrame) -> pd.DataFrame:
    """Twenty whole seasons, and one that is half over. High water closes the weir for two days in each."""
    totals = runs.set_index("year")["escapement"].tail(20).to_dict()
    totals[LAST_YEAR + 1] = 0.8 * np.median(list(totals.values()))
    seasons = [
        daily_counts(random, total, year, random.normal(190, 3), 10)
        for year, total in totals.items()
    ]
    days = pd.concat(
        season.assign(count=season["count"].mask(season.index.isin([20, 21]))) for season in seasons
    )
    return days[days["date"] <= f"{LAST_YEAR + 1}-07-08"].assign(
        stock=runs["stock"].iloc[0], species="sockeye"
    )


def files(random: np.random.Generator) -> dict[str, pd.DataFrame]:
    years = np.arange(FIRST_YEAR - 10, LAST_YEAR + 1)
    ocean = _ocean(random, np.arange(years[0], LAST_YEAR + 3))
    winter = ocean[ocean["month"] <= 3].groupby("year")["value"].mean().loc[years + 2].to_numpy()
    trend = random.normal(0, 0.16, len(years)).cumsum()
    trend -= np.linspace(trend[0], trend[-1], len(years))
    runs = pd.concat(
        _stock(
            random,
            name,
            years,
            -0.22 * winter + loading * trend + random.normal(0, 0.25, len(years)),
        )
        for name, (*_, loading) in STOCKS.items()
    ).query("year >= @FIRST_YEAR")
    stocks = pd.DataFrame(
        {
            "stock": name,
            "species": "sockeye",
            "region": region,
            "ocean_entry_lag": 2,
            "goal_lower": round(0.45 * peak, -2),
            "goal_upper": round(0.95 * peak, -2),
        }
        for name, (region, _, peak, _) in STOCKS.items()
    )
    key = ["stock", "species", "year"]
    return {
        "weir_counts/simulated_alder_river.csv": _weir(
            random, runs[runs["stock"] == next(iter(STOCKS))]
        ),
        "stocks/simulated_basin.csv": stocks,
        "escapement/simulated_basin.csv": runs[[*key, "escapement", "harvest"]],
        "ages/simulated_basin.csv": runs.melt(key, list(AGES), "age"),
        "environment/simulated_ocean.csv": ocean[ocean["year"] <= LAST_YEAR + 1],
    }
