"""Daily counts as running totals, a row a year, as they stood on a given date."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
import pandas as pd

from models_py.in_season.projection import Prediction
from models_py.interface import Array

PRIOR_YEARS = 10
LEAST_FORECASTS = 5


def day_of(dates: pd.Series) -> Array:
    """From 0, on a calendar where 29 February falls with 1 March, so that dates line up."""
    return (dates.dt.day_of_year - 1 - (dates.dt.is_leap_year & (dates.dt.month > 2))).to_numpy()


@dataclass(frozen=True)
class Seasons:
    """The last year is the one projected. The others are whole, and had fish."""

    years: Array
    passed: Array
    """Year by day."""
    forecasts: Array
    step: int
    """2 for pink salmon, whose odd and even years differ in size."""

    @property
    def totals(self) -> Array:
        return self.passed[:, -1]

    def shares(self, position: int, day: int, most: int) -> Array:
        """Of the years before this one."""
        return (self.passed[:position, day] / self.totals[:position])[-most:]

    def prior(self, position: int) -> tuple[Prediction, str]:
        """A forecast is of the run, and a weir counts less: past years show by how much."""
        ratios = np.log(self.totals[:position] / self.forecasts[:position])
        ratios = ratios[np.isfinite(ratios)][-PRIOR_YEARS:]
        if self.forecasts[position] > 0 and len(ratios) >= LEAST_FORECASTS:
            return Prediction.from_values(
                ratios + np.log(self.forecasts[position])
            ), "the preseason forecast"
        same_line = self.years[:position] % self.step == self.years[position] % self.step
        totals = self.totals[:position][same_line if same_line.sum() > 2 else slice(None)]
        return Prediction.from_values(np.log(totals[-PRIOR_YEARS:])), "recent years' totals"


def seasons_of(data: pd.DataFrame, as_of: dt.date) -> Seasons:
    """A filled day counts only once the later days that filled it have been seen."""
    seen = data[(data["known_on"] <= pd.Timestamp(as_of)) & data["count"].notna()]
    years = np.union1d(seen["date"].dt.year, [as_of.year])
    daily = np.zeros((len(years), 365))
    np.add.at(
        daily,
        (np.searchsorted(years, seen["date"].dt.year), day_of(seen["date"])),
        seen["count"].to_numpy(float),
    )
    passed = daily.cumsum(axis=1)
    kept = (passed[:, -1] > 0) | (years == as_of.year)
    forecasts = (
        data.groupby(data["date"].dt.year)["preseason"].first().reindex(years).to_numpy(float)
    )
    return Seasons(
        years[kept], passed[kept], forecasts[kept], 2 if (data["species"] == "pink").all() else 1
    )
