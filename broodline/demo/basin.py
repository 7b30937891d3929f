"""Simulates a coast of stocks that share ocean conditions, and a season that is under way at one weir."""

import datetime as dt
from typing import NamedTuple

import numpy as np
import pandas as pd

from broodline.demo.weir import simulate_daily_counts
from models_py.interface import Array

N_YEARS, N_SPIN_UP_YEARS, N_WEIR_YEARS, N_OVERFISHED_YEARS = 45, 10, 20, 9
AGES = {"1.2": 4, "1.3": 5, "2.3": 6}
PEAK_DAY = 190


class Stock(NamedTuple):
    """The true values from which one stock is simulated."""

    region: str
    latitude: float
    longitude: float
    ln_alpha: float
    peak_spawners: int
    """The number of spawners at the peak of the Ricker curve."""
    trend_loading: float = 0
    """How strongly the stock's productivity follows the shared trend."""
    late_harvest_rate: float | None = None
    """The harvest rate of its last N_OVERFISHED_YEARS, if it is overfished."""
    years_since_counted: int = 0


SOCKEYE = {
    "Simulated Alder River": Stock("Simulated North", 59.3, -135.6, 1.7, 60_000, 0.9),
    "Simulated Birch Lake": Stock("Simulated North", 57.9, -133.7, 1.4, 22_000, 1.0),
    "Simulated Cedar Creek": Stock("Simulated North", 56.2, -131.6, 1.2, 9_000, 0.7),
    "Simulated Dogwood River": Stock("Simulated South", 54.2, -129.6, 1.8, 120_000, -0.3),
    "Simulated Elder Lake": Stock("Simulated South", 52.9, -128.1, 1.5, 35_000, -0.6),
    "Simulated Fir Creek": Stock("Simulated South", 51.7, -127.2, 1.3, 14_000, -0.5),
}
CHINOOK = {
    "Simulated Ginger River": Stock("Simulated Sound", 50.9, -124.8, 1.5, 16_000, 0, 0.72),
    "Simulated Hemlock Creek": Stock("Simulated Sound", 49.9, -126.4, 1.1, 5_000, 0, 0.85),
    "Simulated Larch River": Stock("Simulated Sound", 49.7, -123.2, 1.6, 28_000),
    "Simulated Maple Creek": Stock("Simulated Sound", 48.8, -124.4, 1.7, 8_000, 0, 0.76),
    "Simulated Spruce River": Stock("Simulated Sound", 48.4, -122.1, 1.2, 12_000, 0, 0.87),
    "Simulated Willow Creek": Stock("Simulated Sound", 47.2, -122.4, 1.2, 3_000, 0, 0.85, 12),
}
STOCKS = SOCKEYE | CHINOOK
WEIR_STOCK = next(iter(SOCKEYE))


class Season(NamedTuple):
    """The season that is half over on the day when the demo is made."""

    today: dt.date

    @property
    def start(self) -> str | None:
        """The day on which it opens, if it may span New Year."""
        return None if "02-20" < f"{self.today:%m-%d}" < "11-10" else "07-01"

    @property
    def year(self) -> int:
        return self.today.year + bool(self.start and self.today.month > 6)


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
    stock = STOCKS[name]
    ln_alpha, peak = stock.ln_alpha, stock.peak_spawners
    years = years[: len(years) - stock.years_since_counted]
    returns = np.zeros((len(years) + 6, len(AGES)))
    returns[:6] = peak * np.array([0.4, 0.8, 0.2])
    rows = []
    for i, year in enumerate(years):
        run = returns[i].sum()
        rate = np.clip(0.3 + 0.12 * np.log(run / peak) + random.normal(0, 0.17), 0.03, 0.85)
        if stock.late_harvest_rate and year > years[-1] - N_OVERFISHED_YEARS:
            rate = stock.late_harvest_rate
        spawners = run * (1 - rate)
        recruits = spawners * np.exp(ln_alpha - spawners / peak + log_deviations[i])
        for column, share in enumerate(random.dirichlet([24, 45, 11])):
            returns[i + 4 + column, column] += recruits * share
        sample = dict(zip(AGES, random.multinomial(600, returns[i] / run), strict=True))
        rows.append(
            {"year": year, "escapement": round(spawners), "harvest": round(run * rate)} | sample
        )
    return pd.DataFrame(rows).assign(stock=name, species=_species_of(name))


def _species_of(name: str) -> str:
    return "sockeye" if name in SOCKEYE else "chinook"


def _simulate_weir_counts(
    random: np.random.Generator, runs: pd.DataFrame, season: Season
) -> pd.DataFrame:
    """Return daily weir counts for the stock's last runs, and for a weak one up to yesterday.

    Every run peaks at about today's date. High water closes the weir for two days in each season.
    """
    totals = runs.set_index("year")["escapement"].tail(N_WEIR_YEARS).to_dict()
    totals[season.year] = 0.42 * np.median(list(totals.values()))
    seasons, yesterday = [], season.today - dt.timedelta(days=1)
    for year, total in totals.items():
        days = simulate_daily_counts(
            random, total=total, year=year, peak_day=random.normal(PEAK_DAY, 3), sd_days=10
        )
        # In a year without it, 29 February becomes 1 March, as it does in the projection.
        month = pd.Timestamp(yesterday.year - (season.year - year), yesterday.month, 1)
        days_on = yesterday.day + days["date"].dt.day_of_year - PEAK_DAY
        dates = month + pd.to_timedelta(days_on, unit="D")
        seasons.append(days.assign(date=dates, count=days["count"].mask(days.index.isin([20, 21]))))
    days = pd.concat(seasons).assign(stock=WEIR_STOCK, species="sockeye")
    return days[days["date"] < pd.Timestamp(season.today)]


def _simulate_office_forecasts(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the last fifteen forecasts of an office that takes the mean of each stock's last five runs."""
    rows = runs[["stock", "species"]].assign(
        year=runs["year"] + 1,
        forecast=(runs["escapement"] + runs["harvest"]).rolling(5).mean().round(-2).to_numpy(),
        source="Simulated office",
    )
    return rows[rows["year"] > rows["year"].max() - 15]


def _describe_stocks(season: Season) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "stock": name,
            "species": _species_of(name),
            "region": stock.region,
            "latitude": stock.latitude,
            "longitude": stock.longitude,
            "ocean_entry_lag": 2,
            "goal_lower": round(0.45 * stock.peak_spawners, -2),
            "goal_upper": round(0.95 * stock.peak_spawners, -2),
            "season_start": season.start if name == WEIR_STOCK else None,
        }
        for name, stock in STOCKS.items()
    )


def build_input_tables(random: np.random.Generator, season: Season) -> dict[str, pd.DataFrame]:
    """Simulate the coast up to this season, and return its input tables keyed by their paths in the inbox.

    The season moves the years and the dates. The figures stay the same.
    """
    years = np.arange(season.year - N_YEARS - N_SPIN_UP_YEARS, season.year)
    ocean = _simulate_ocean_index(random, np.arange(years[0], season.year + 2))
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
    )
    runs, key = runs[runs["year"] >= season.year - N_YEARS], ["stock", "species", "year"]
    is_past = ocean["year"] * 12 + ocean["month"] < season.today.year * 12 + season.today.month
    return {
        "weir_counts/simulated_alder_river.csv": _simulate_weir_counts(
            random, runs[runs["stock"] == WEIR_STOCK], season
        ),
        "stocks/simulated_basin.csv": _describe_stocks(season),
        "escapement/simulated_basin.csv": runs[[*key, "escapement", "harvest"]],
        "ages/simulated_basin.csv": runs.melt(key, list(AGES), "age"),
        "forecasts/simulated_office.csv": _simulate_office_forecasts(
            runs[runs["species"] == "sockeye"]
        ),
        "environment/simulated_ocean.csv": ocean[is_past],
    }
