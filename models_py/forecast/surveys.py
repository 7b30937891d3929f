"""Forecasts from surveys: regressions of the log run on what was measured of its main brood."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from models_py.forecast.history import History, lag
from models_py.forecast.methods import MIN_PAIRS, Forecast
from models_py.interface import Array
from models_py.statistics import regress_with_statsmodels, t_quantile, varies, with_intercept

USUAL_AGES = {"pink": 2, "coho": 3, "chum": 4, "sockeye": 4, "steelhead": 4, "chinook": 5}
RECENT_AGED_YEARS = 15
JUVENILE_NAMES = {"density": "juvenile density"}
JUVENILE_OFFSET_SHARE = 0.01
PREDICTION_LEVEL = 0.999
"""A survey has no weight if its value is outside this prediction interval of the earlier ones."""
MAX_P_VALUE = 0.01
"""A regression may enter the combination only in years when its F test gives less than this."""


@dataclass(frozen=True)
class LifeHistory:
    """A stock's ages, which say which brood and which year's juveniles make up most of a run."""

    stated_age: int | None
    """The option `main_age`."""
    assumed_age: int | None
    """The middle of the stock's stated ages, or else its species' usual age."""
    ocean_entry_lag: int | None
    species: str

    @classmethod
    def of(cls, data: pd.DataFrame, main_age: int | None) -> "LifeHistory":
        """Read it from the optional columns of a stock's rows."""
        youngest, oldest, entry, species = (
            first_known(data, name) for name in ("min_age", "max_age", "ocean_entry_lag", "species")
        )
        species = str(species).lower()
        assumed = int(youngest + oldest) // 2 if youngest and oldest else USUAL_AGES.get(species)
        return cls(main_age, assumed, None if entry is None else int(entry), species)

    def main_age(self, past: History) -> int | None:
        """Return the total age of most of the run: as stated, as in recent samples, or as assumed."""
        if self.stated_age or not len(past.ages):
            return self.stated_age or self.assumed_age
        return int(past.ages[_commonest(past.at_age)])

    def years_to_return(self, past: History, juveniles: str) -> int | None:
        """Return how many years after these juveniles were counted most of them return, if that is known.

        Smolts are counted as they go to sea, and other juveniles in the year after their brood's.
        """
        if not (age := self.main_age(past)):
            return None
        european = past.european_ages
        if juveniles != "smolt":
            years = age - 1
        elif european.classes and not self.stated_age:
            years = european.classes[_commonest(european.fish)].years_at_sea or 0
        elif self.ocean_entry_lag is not None:
            years = age - self.ocean_entry_lag
        else:
            years = {"pink": 1, "coho": 1, "chum": age - 1}.get(self.species, age - 2)
        return years if years > 0 else None


def first_known(data: pd.DataFrame, column: str) -> Any:
    """Return the first value of an optional column that is not blank, or None."""
    return next(iter(data[column].dropna()), None) if column in data else None


def _commonest(fish: Array) -> int:
    """Return the column with the largest mean share of the recent aged runs."""
    recent = np.nan_to_num(fish[np.nansum(fish, axis=1) > 0][-RECENT_AGED_YEARS:])
    return int((recent / recent.sum(axis=1, keepdims=True)).sum(axis=0).argmax())


def name_surveys(history: History) -> list[str]:
    """Return the names of the covariates, and then of the counts of juveniles."""
    return [*history.covariates, *(JUVENILE_NAMES.get(n, f"{n} count") for n in history.juveniles)]


def align_surveys(past: History, life: LifeHistory) -> Array:
    """Return the surveys as return year by `name_surveys`, with a last row for the year to forecast.

    Counts of juveniles are on the log scale, where a zero is far below the smallest other count.
    """
    age = life.main_age(past)
    series = [(each.values, age) for each in past.covariates.values()]
    for name, counts in past.juveniles.items():
        offset = JUVENILE_OFFSET_SHARE * (counts[counts > 0].min() if (counts > 0).any() else 1)
        series.append((np.log(counts + offset), life.years_to_return(past, name)))
    columns = [lag(values, years or len(values) + 1) for values, years in series]
    return np.array(columns).reshape(len(columns), len(past.years) + 1).T


def forecast_from_surveys(past: History, life: LifeHistory, columns: list[int]) -> Forecast | None:
    """Forecast the run by least squares on these columns of `align_surveys`.

    Both lines of pink salmon are fitted together. Returns None if a value is not yet observed, or if
    the years are too few to fit.
    """
    x, y = align_surveys(past, life)[:, columns], np.log(past.run + past.offset)
    known = np.isfinite(x[:-1].sum(axis=1) + y)
    if known.sum() < MIN_PAIRS + len(columns) - 1 or not np.isfinite(x[-1]).all():
        return None
    design = with_intercept(*x.T)
    fit = regress_with_statsmodels(design[:-1][known], y[known])
    if not (fit.is_full_rank and varies(y[known])):
        return None
    # Far outside what has been seen, a steep line would forecast absurd runs.
    log = np.clip(design[-1] @ fit.coefficients, y[known].min() - 1, y[known].max() + 1)
    total = max(float(np.exp(log)) - past.offset, 0.0)
    seen, n = x[:-1][known], known.sum()
    margin = t_quantile(n - 1, PREDICTION_LEVEL) * seen.std(axis=0, ddof=1) * np.sqrt(1 + 1 / n)
    if (np.abs(x[-1] - seen.mean(axis=0)) > margin).any():
        doubt = "its value is far outside those of earlier years. Check that value"
        return Forecast(total, is_admitted=False, doubt=doubt)
    unexplained = (fit.residuals**2).sum() / (n * y[known].var())
    degrees = n - design.shape[1]
    p_value = special.betainc(degrees / 2, len(columns) / 2, min(unexplained, 1))
    return Forecast(total, is_admitted=p_value < MAX_P_VALUE)
