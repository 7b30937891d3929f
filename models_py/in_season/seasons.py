"""Arranges daily counts as running totals, one row per year, as they stood on a given date."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
import pandas as pd

from models_py.in_season.coverage import explain_incomplete
from models_py.in_season.projection import StudentT
from models_py.interface import Array, count_brood_lines

PRIOR_YEARS = 10
MIN_FORECASTS = 5


def _day_of_year(dates: pd.Series) -> Array:
    """Return each date's day of the year, counted from 0.

    29 February shares a day with 1 March, so that the dates of all years line up.
    """
    return (dates.dt.day_of_year - 1 - (dates.dt.is_leap_year & (dates.dt.month > 2))).to_numpy()


@dataclass(frozen=True)
class Calendar:
    """Places dates in their seasons. One that spans New Year has the year in which it ends."""

    start: str = "01-01"
    """The day on which a season opens, as MM-DD."""

    @property
    def days_before_new_year(self) -> int:
        return (dt.date(2002, 1, 1) - dt.date.fromisoformat(f"2001-{self.start}")).days % 365

    def days(self, dates: pd.Series) -> Array:
        """Return each date's day of its season, counted from 0."""
        days = (_day_of_year(dates) + self.days_before_new_year) % 365
        # A season that opens on 1 March closes on 29 February, which would share its first day.
        is_last = (self.start == "03-01") & (dates.dt.month == 2) & (days == 0)
        return np.where(is_last, 364, days)

    def years(self, dates: pd.Series) -> Array:
        """Return the year of each date's season."""
        opens = int(self.start.replace("-", ""))
        is_late = (opens > 101) & (100 * dates.dt.month + dates.dt.day >= opens)
        return (dates.dt.year + is_late).to_numpy()

    def year(self, date: dt.date) -> int:
        """Return the year of one date's season."""
        return date.year + ("01-01" < self.start <= f"{date:%m-%d}")


@dataclass(frozen=True)
class Seasons:
    """One stock's running totals by year. The last year is the one to project.

    The other years were counted completely, and had fish.
    """

    years: Array
    passed: Array
    """The running total, as year by day."""
    known: Array
    """The running total of only the counts that were known by each day."""
    forecasts: Array
    """Each year's preseason forecast; NaN if there is none."""
    step: int
    """The number of brood lines: 2 for pink salmon, whose odd and even years differ in size."""
    incomplete: dict[int, str]
    """The years left out, and why."""
    calendar: Calendar

    @property
    def totals(self) -> Array:
        return self.passed[:, -1]

    def shares(self, position: int, day: int, max_years: int) -> Array:
        """Return the share passed by this day in up to `max_years` seasons before `position`."""
        return (self.passed[:position, day] / self.totals[:position])[-max_years:]

    def prior(self, position: int) -> tuple[StudentT, str]:
        """Return the prior for the log total of the season at `position`, and the name of its source.

        The source is the preseason forecast if it has enough of a record, or else recent totals. A
        forecast is of the whole run and a weir counts less, so past years are used to scale it.
        """
        ratios = np.log(self.totals[:position] / self.forecasts[:position])
        ratios = ratios[np.isfinite(ratios)][-PRIOR_YEARS:]
        if self.forecasts[position] > 0 and len(ratios) >= MIN_FORECASTS:
            return StudentT.from_values(
                ratios + np.log(self.forecasts[position])
            ), "the preseason forecast"
        same_line = self.years[:position] % self.step == self.years[position] % self.step
        totals = self.totals[:position][same_line if same_line.sum() > 2 else slice(None)]
        return StudentT.from_values(np.log(totals[-PRIOR_YEARS:])), "recent years' totals"


def build_seasons(data: pd.DataFrame, as_of: dt.date, calendar: Calendar) -> Seasons:
    """Return each season's cumulative daily counts and preseason forecast, as they were known on `as_of`.

    Earlier seasons that are empty or incomplete are left out, and `incomplete` says why for the
    latter. A filled day counts only once the later days that filled it have been seen.
    """
    data, this_year = data.assign(year=calendar.years(data["date"])), calendar.year(as_of)
    is_seen = (data["known_on"] <= pd.Timestamp(as_of)) & data["count"].notna()
    seen = data[is_seen]
    years = np.union1d(seen["year"], [this_year])

    def by_day(rows: pd.DataFrame, dates: pd.Series, values: Array | float) -> Array:
        """Return the sums of `values` as year by day, placed on these dates."""
        table = np.zeros((len(years), 365))
        np.add.at(table, (np.searchsorted(years, rows["year"]), calendar.days(dates)), values)
        return table

    daily = by_day(seen, seen["date"], seen["count"].to_numpy(float))
    timely = seen[calendar.years(seen["known_on"]) <= seen["year"]]
    known = by_day(
        timely, timely[["date", "known_on"]].max(axis="columns"), timely["count"].to_numpy(float)
    )
    # Between a season's first and last count, a day with no row had no fish.
    listed, blank = by_day(seen, seen["date"], 1), data[~is_seen & data["year"].isin(years)]
    is_open = (listed.cumsum(axis=1) > 0) & (listed[:, ::-1].cumsum(axis=1)[:, ::-1] > 0)
    is_counted = is_open & (by_day(blank, blank["date"], 1) == 0) | (listed > 0)
    past = np.flatnonzero(daily.any(axis=1) & (years < this_year))
    incomplete = {
        int(years[i]): why
        for i in past
        if (why := explain_incomplete(daily[i], is_counted[i], daily[past[past != i]]))
    }
    kept = [*(int(i) for i in past if years[i] not in incomplete), len(years) - 1]
    forecasts = data.groupby("year")["preseason"].first().reindex(years).to_numpy(float)
    return Seasons(
        years=years[kept],
        passed=daily[kept].cumsum(axis=1),
        known=known[kept].cumsum(axis=1),
        forecasts=forecasts[kept],
        step=count_brood_lines(data),
        incomplete=incomplete,
        calendar=calendar,
    )
