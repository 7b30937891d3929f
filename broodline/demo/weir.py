"""A simulated pink salmon weir with daily counts, daily weather, and a gauge that ran for ten years.

Warm water harms the spawners. At sea, the fry do best in a warm spring and worst in a wet May.
"""

import numpy as np
import pandas as pd

from models_py.interface import Array

STOCK = "Simulated Gull Creek"
FIRST_YEAR, LAST_YEAR, LAST_GAUGED_YEAR = 1994, 2024, 2003


def daily_counts(
    random: np.random.Generator, total: float, year: int, peak_day: float, spread: float
) -> pd.DataFrame:
    days = np.arange(int(peak_day - 3.5 * spread), int(peak_day + 3.5 * spread))
    shares = np.exp(-(((days - peak_day) / spread) ** 2) / 2) * random.gamma(4, size=len(days))
    dates = pd.Timestamp(year, 1, 1) + pd.to_timedelta(days - 1, unit="D")
    return pd.DataFrame(
        {"date": dates, "count": random.multinomial(round(total), shares / shares.sum())}
    )


def _weather(random: np.random.Generator) -> pd.DataFrame:
    dates = pd.date_range(f"{FIRST_YEAR}-01-01", f"{LAST_YEAR}-12-31")
    warmth = -np.cos(2 * np.pi * (dates.day_of_year.to_numpy() - 20) / 365)

    def yearly(sd: float) -> Array:
        return random.normal(0, sd, LAST_YEAR - FIRST_YEAR + 1)[dates.year - FIRST_YEAR]

    def noise(sd: float) -> Array:
        return random.normal(0, sd, len(dates))

    rain = random.gamma(0.5, 9, len(dates)) * np.exp(yearly(0.25))
    air = 5 + 9 * warmth + noise(2)
    runoff = np.convolve(rain, 0.05 * 0.7 ** np.arange(8))[: len(dates)] + 0.03 * np.roll(air, 1)
    flow = np.maximum(1 + 0.5 * (runoff - 0.8 + noise(0.12)), 0.05) ** 2
    series = {"rain": rain, "air": air, "flow": flow}
    series |= {
        "creek": 8 + 6 * warmth + yearly(1) + noise(0.5),
        "bay": 8 + 4 * warmth + yearly(0.7) + noise(0.3),
    }
    return pd.DataFrame(series, dates).round(2)


def _mean(series: pd.Series, year: int, first: str, last: str) -> float:
    return series.truncate(f"{year}-{first}", f"{year}-{last}").mean()


def files(random: np.random.Generator) -> dict[str, pd.DataFrame]:
    weather, counts = _weather(random), []
    adults = {FIRST_YEAR: 8000.0, FIRST_YEAR + 1: 5000.0}

    def count(species: str, stage: str, *shape: float) -> None:
        rows = daily_counts(random, shape[0], int(shape[1]), *shape[2:])
        counts.append(rows.assign(stock=STOCK, species=species, life_stage=stage))

    for year in range(FIRST_YEAR, LAST_YEAR + 1):
        count("pink", "adult", adults[year], year, random.normal(235, 3), 7)
        if year < LAST_YEAR:
            heat = _mean(weather["creek"], year, "08-10", "08-28") - 13.2
            fry = adults[year] * np.exp(
                3 - adults[year] / 12_000 - 0.25 * heat + random.normal(0, 0.2)
            )
            count("pink", "fry", fry, year + 1, random.normal(108, 4), 8)
            count("coho", "smolt", random.lognormal(8.3, 0.3), year + 1, random.normal(135, 4), 8)
            sea = _mean(weather["bay"], year + 1, "03-15", "05-15") - 7.6
            wet = _mean(weather["flow"], year + 1, "05-01", "05-31") - 1.3
            adults[year + 2] = fry**0.8 * np.exp(
                0.2 + 0.55 * sea - 2.5 * wet + random.normal(0, 0.2)
            )
    weather.loc[weather.index.year > LAST_GAUGED_YEAR, "flow"] = np.nan
    units = {"rain": "mm", "air": "degC", "flow": "m3/s", "creek": "degC", "bay": "degC"}
    weather.columns = [f"simulated_{name} ({units[name]})" for name in weather]
    return {
        "weir_counts/simulated_gull_creek.csv": pd.concat(counts),
        "environment/simulated_weather.csv": weather.rename_axis("date").reset_index(),
    }
