"""Simulates a pink salmon weir with daily counts, daily weather, and ten years of gauged flow.

Warm water harms the spawners. At sea, the fry do best in a warm spring and worst in a wet May.
"""

import numpy as np
import pandas as pd

from models_py.interface import Array

STOCK = "Simulated Gull Creek"
FIRST_YEAR, LAST_YEAR, LAST_GAUGED_YEAR = 1994, 2024, 2003


def simulate_daily_counts(
    random: np.random.Generator, total: float, year: int, peak_day: float, sd_days: float
) -> pd.DataFrame:
    """Spread `total` fish at random over the days of a season, and return each date and count.

    The run is bell-shaped. It peaks on `peak_day` of the year, with a standard deviation of
    `sd_days`.
    """
    days = np.arange(int(peak_day - 3.5 * sd_days), int(peak_day + 3.5 * sd_days))
    shares = np.exp(-(((days - peak_day) / sd_days) ** 2) / 2) * random.gamma(4, size=len(days))
    dates = pd.Timestamp(year, 1, 1) + pd.to_timedelta(days - 1, unit="D")
    return pd.DataFrame(
        {"date": dates, "count": random.multinomial(round(total), shares / shares.sum())}
    )


def _simulate_weather(random: np.random.Generator) -> pd.DataFrame:
    """Return simulated daily rain, flow, and the temperatures of the air, the creek and the bay."""
    dates = pd.date_range(f"{FIRST_YEAR}-01-01", f"{LAST_YEAR}-12-31")
    seasonal_cycle = -np.cos(2 * np.pi * (dates.day_of_year.to_numpy() - 20) / 365)

    def draw_yearly_noise(sd: float) -> Array:
        return random.normal(0, sd, LAST_YEAR - FIRST_YEAR + 1)[dates.year - FIRST_YEAR]

    def draw_daily_noise(sd: float) -> Array:
        return random.normal(0, sd, len(dates))

    rain = random.gamma(0.5, 9, len(dates)) * np.exp(draw_yearly_noise(0.25))
    air = 5 + 9 * seasonal_cycle + draw_daily_noise(2)
    runoff = np.convolve(rain, 0.05 * 0.7 ** np.arange(8))[: len(dates)] + 0.03 * np.roll(air, 1)
    flow = np.maximum(1 + 0.5 * (runoff - 0.8 + draw_daily_noise(0.12)), 0.05) ** 2
    series = {"rain": rain, "air": air, "flow": flow}
    series |= {
        "creek": 8 + 6 * seasonal_cycle + draw_yearly_noise(1) + draw_daily_noise(0.5),
        "bay": 8 + 4 * seasonal_cycle + draw_yearly_noise(0.7) + draw_daily_noise(0.3),
    }
    return pd.DataFrame(series, dates).round(2)


def _average_window(series: pd.Series, year: int, *, first: str, last: str) -> float:
    """Return the mean of a daily series between two dates (MM-DD, inclusive) of one year."""
    return series.truncate(f"{year}-{first}", f"{year}-{last}").mean()


def build_input_tables(random: np.random.Generator) -> dict[str, pd.DataFrame]:
    """Simulate the weir counts and the weather, and return the two tables keyed by their inbox paths."""
    weather, counts = _simulate_weather(random), []
    adults = {FIRST_YEAR: 8000.0, FIRST_YEAR + 1: 5000.0}

    def add_season(
        species: str, stage: str, *, total: float, year: int, peak_day: float, sd_days: float
    ) -> None:
        rows = simulate_daily_counts(
            random, total=total, year=year, peak_day=peak_day, sd_days=sd_days
        )
        counts.append(rows.assign(stock=STOCK, species=species, life_stage=stage))

    for year in range(FIRST_YEAR, LAST_YEAR + 1):
        add_season(
            "pink",
            "adult",
            total=adults[year],
            year=year,
            peak_day=random.normal(235, 3),
            sd_days=7,
        )
        if year < LAST_YEAR:
            creek_anomaly = (
                _average_window(weather["creek"], year, first="08-10", last="08-28") - 13.2
            )
            fry = adults[year] * np.exp(
                3 - adults[year] / 12_000 - 0.25 * creek_anomaly + random.normal(0, 0.2)
            )
            add_season(
                "pink", "fry", total=fry, year=year + 1, peak_day=random.normal(108, 4), sd_days=8
            )
            add_season(
                "coho",
                "smolt",
                total=random.lognormal(8.3, 0.3),
                year=year + 1,
                peak_day=random.normal(135, 4),
                sd_days=8,
            )
            bay_anomaly = (
                _average_window(weather["bay"], year + 1, first="03-15", last="05-15") - 7.6
            )
            flow_anomaly = (
                _average_window(weather["flow"], year + 1, first="05-01", last="05-31") - 1.3
            )
            adults[year + 2] = fry**0.8 * np.exp(
                0.2 + 0.55 * bay_anomaly - 2.5 * flow_anomaly + random.normal(0, 0.2)
            )
    weather.loc[weather.index.year > LAST_GAUGED_YEAR, "flow"] = np.nan
    units = {"rain": "mm", "air": "degC", "flow": "m3/s", "creek": "degC", "bay": "degC"}
    weather.columns = [f"simulated_{name} ({units[name]})" for name in weather]
    return {
        "weir_counts/simulated_gull_creek.csv": pd.concat(counts),
        "environment/simulated_weather.csv": weather.rename_axis("date").reset_index(),
    }
