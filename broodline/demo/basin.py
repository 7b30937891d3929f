"""Simulates a basin of sockeye stocks that share ocean conditions and a productivity trend."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from broodline.demo.weir import simulate_daily_counts
from models_py.interface import Array

FIRST_YEAR, LAST_YEAR = 1980, 2024
AGES = {"1.2": 4, "1.3": 5, "2.3": 6}


@dataclass(frozen=True, kw_only=True)
class StockParameters:
    """The true values from which one stock is simulated."""

    region: str
    ln_alpha: float
    peak_spawners: int
    """The number of spawners at the peak of the Ricker curve."""
    trend_loading: float
    """How strongly the stock's productivity follows the shared trend."""


STOCKS = {
    "Simulated Alder River": StockParameters(
        region="Simulated North", ln_alpha=1.7, peak_spawners=60_000, trend_loading=0.9
    ),
    "Simulated Birch Lake": StockParameters(
        region="Simulated North", ln_alpha=1.4, peak_spawners=22_000, trend_loading=1.0
    ),
    "Simulated Cedar Creek": StockParameters(
        region="Simulated North", ln_alpha=1.2, peak_spawners=9_000, trend_loading=0.7
    ),
    "Simulated Dogwood River": StockParameters(
        region="Simulated South", ln_alpha=1.8, peak_spawners=120_000, trend_loading=-0.3
    ),
    "Simulated Elder Lake": StockParameters(
        region="Simulated South", ln_alpha=1.5, peak_spawners=35_000, trend_loading=-0.6
    ),
    "Simulated Fir Creek": StockParameters(
        region="Simulated South", ln_alpha=1.3, peak_spawners=14_000, trend_loading=-0.5
    ),
}


def _simulate_ocean_index(random: np.random.Generator, years: Array) -> pd.DataFrame:
    """Return a monthly ocean index for the years, simulated as an AR(1) series."""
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


def _simulate_stock(
    random: np.random.Generator, name: str, *, years: Array, log_deviations: Array
) -> pd.DataFrame:
    """Return one stock's simulated escapement, harvest and age sample for each year.

    Broods follow a Ricker curve, with `log_deviations` added to their log productivity, and return
    at three ages. Larger runs are fished harder.
    """
    ln_alpha, peak = STOCKS[name].ln_alpha, STOCKS[name].peak_spawners
    returns = np.zeros((len(years) + 6, len(AGES)))
    returns[:6] = peak * np.array([0.4, 0.8, 0.2])
    rows = []
    for i, year in enumerate(years):
        run = returns[i].sum()
        rate = np.clip(0.3 + 0.12 * np.log(run / peak) + random.normal(0, 0.17), 0.03, 0.85)
        spawners = run * (1 - rate)
        recruits = spawners * np.exp(ln_alpha - spawners / peak + log_deviations[i])
        for column, share in enumerate(random.dirichlet([24, 45, 11])):
            returns[i + 4 + column, column] += recruits * share
        sample = dict(zip(AGES, random.multinomial(600, returns[i] / run), strict=True))
        rows.append(
            {"year": year, "escapement": round(spawners), "harvest": round(run * rate)} | sample
        )
    return pd.DataFrame(rows).assign(stock=name, species="sockeye")


def _simulate_weir_counts(random: np.random.Generator, runs: pd.DataFrame) -> pd.DataFrame:
    """Return daily weir counts for the stock's last twenty runs, and for a season that is half over.

    High water closes the weir for two days in each season.
    """
    totals = runs.set_index("year")["escapement"].tail(20).to_dict()
    totals[LAST_YEAR + 1] = 0.8 * np.median(list(totals.values()))
    seasons = [
        simulate_daily_counts(
            random, total=total, year=year, peak_day=random.normal(190, 3), sd_days=10
        )
        for year, total in totals.items()
    ]
    days = pd.concat(
        season.assign(count=season["count"].mask(season.index.isin([20, 21]))) for season in seasons
    )
    return days[days["date"] <= f"{LAST_YEAR + 1}-07-08"].assign(
        stock=runs["stock"].iloc[0], species="sockeye"
    )


def _simulate_office_forecasts(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the last fifteen forecasts of an office that takes the mean of each stock's last five runs."""
    rows = runs[["stock", "species"]].assign(
        year=runs["year"] + 1,
        forecast=(runs["escapement"] + runs["harvest"]).rolling(5).mean().round(-2).to_numpy(),
        source="Simulated office",
    )
    return rows[rows["year"] > LAST_YEAR - 14]


def build_input_tables(random: np.random.Generator) -> dict[str, pd.DataFrame]:
    """Simulate the basin, and return its input tables keyed by their paths in the inbox."""
    years = np.arange(FIRST_YEAR - 10, LAST_YEAR + 1)
    ocean = _simulate_ocean_index(random, np.arange(years[0], LAST_YEAR + 3))
    winter = ocean[ocean["month"] <= 3].groupby("year")["value"].mean().loc[years + 2].to_numpy()
    trend = random.normal(0, 0.16, len(years)).cumsum()
    trend -= np.linspace(trend[0], trend[-1], len(years))
    runs = pd.concat(
        _simulate_stock(
            random,
            name,
            years=years,
            log_deviations=-0.22 * winter
            + stock.trend_loading * trend
            + random.normal(0, 0.25, len(years)),
        )
        for name, stock in STOCKS.items()
    ).query("year >= @FIRST_YEAR")
    stocks = pd.DataFrame(
        {
            "stock": name,
            "species": "sockeye",
            "region": stock.region,
            "ocean_entry_lag": 2,
            "goal_lower": round(0.45 * stock.peak_spawners, -2),
            "goal_upper": round(0.95 * stock.peak_spawners, -2),
        }
        for name, stock in STOCKS.items()
    )
    key = ["stock", "species", "year"]
    return {
        "weir_counts/simulated_alder_river.csv": _simulate_weir_counts(
            random, runs[runs["stock"] == next(iter(STOCKS))]
        ),
        "stocks/simulated_basin.csv": stocks,
        "escapement/simulated_basin.csv": runs[[*key, "escapement", "harvest"]],
        "ages/simulated_basin.csv": runs.melt(key, list(AGES), "age"),
        "forecasts/simulated_office.csv": _simulate_office_forecasts(runs),
        "environment/simulated_ocean.csv": ocean[ocean["year"] <= LAST_YEAR + 1],
    }
