"""A stock's record by year, and what of it was known before a given year."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from models_py.forecast.ages import AgeTable, tabulate_ages
from models_py.interface import (
    Array,
    Skipped,
    count_brood_lines,
    require_columns,
    require_one_row,
    with_defaults,
)

FIRST_RUNS = 3
RECENT_RUNS = 5
OFFSET_SHARE = 0.001
YEARS_BEFORE_FIRST_RUN = 8
"""The record starts this much earlier than the runs, to hold what is known of their broods."""
MAX_HATCHERY_SHARE = 0.1
"""With more hatchery fish in recent runs, no forecast is made from the spawners."""


class DatedCovariate(NamedTuple):
    """A covariate's value for the brood of each year, and the year in which it was observed."""

    values: Array
    observed_in: Array


@dataclass(frozen=True)
class History:
    """One stock's runs, ages, spawners and surveys over consecutive years; NaN where unknown."""

    years: Array
    run: Array
    total_ages: AgeTable
    european_ages: AgeTable
    spawners: Array
    hatchery_shares: Array
    is_harvest_unknown: Array
    """Whether each year's run is only its escapement."""
    covariates: dict[str, DatedCovariate]
    juveniles: dict[str, Array]
    """Each kind of juvenile's abundance, by the year in which it was counted."""
    step: int
    """The years between consecutive runs of a line: 2 for pink salmon."""
    offset: float
    """The amount added before taking logs, since a run can be zero."""

    @cached_property
    def ages(self) -> Array:
        """The total ages from the youngest to the oldest."""
        seen = [one.age for one in self.total_ages.classes]
        return np.arange(seen[0], seen[-1] + 1) if seen else np.array([], int)

    @cached_property
    def at_age(self) -> Array:
        """The run as year by `ages`. In a year with ages, a minor age that is unknown has no fish."""
        table = np.zeros((len(self.years), len(self.ages)))
        columns = [one.age - self.ages[0] for one in self.total_ages.classes]
        table[:, columns] = np.nan_to_num(self.total_ages.fish)
        table[~self.total_ages.is_aged()] = np.nan
        return table

    @property
    def hatchery_share(self) -> float:
        """The mean share of hatchery fish in the last ten runs for which it is known, or else 0."""
        shares = self.hatchery_shares[np.isfinite(self.hatchery_shares)][-10:]
        return float(shares.mean()) if len(shares) else 0.0

    @property
    def is_of_escapement(self) -> bool:
        """Whether most of the last five runs lack their harvest, so that escapement is forecast."""
        recent = self.is_harvest_unknown[np.isfinite(self.run)][-RECENT_RUNS:]
        return bool(recent.sum() > len(recent) / 2)

    def brood_returns(self) -> Array:
        """Return the returns as brood by age, up to the last brood whose oldest fish have returned."""
        n_broods = len(self.years) - self.ages[-1] if len(self.ages) else 0
        if n_broods <= 0:
            return np.empty((0, len(self.ages)))
        return np.column_stack([self.at_age[age:, i][:n_broods] for i, age in enumerate(self.ages)])

    def before(self, year: int) -> "History":
        """Return only what was known before `year`, so that no method can see the year it forecasts.

        The spawners are left unknown if the runs of that time had many hatchery fish. So is a run that
        lacks its harvest, if most runs of that time had theirs.
        """
        n = year - self.years[0]
        past = replace(
            self,
            years=self.years[:n],
            run=self.run[:n],
            total_ages=self.total_ages.first_years(n),
            european_ages=self.european_ages.first_years(n),
            spawners=self.spawners[:n],
            hatchery_shares=self.hatchery_shares[:n],
            is_harvest_unknown=self.is_harvest_unknown[:n],
            covariates={
                name: DatedCovariate(np.where(seen < year, values, np.nan)[:n], seen[:n])
                for name, (values, seen) in self.covariates.items()
            },
            juveniles={name: counts[:n] for name, counts in self.juveniles.items()},
        )
        if past.is_harvest_unknown.any() and not past.is_of_escapement:
            past = replace(
                past,
                run=np.where(past.is_harvest_unknown, np.nan, past.run),
                total_ages=past.total_ages.without_years(past.is_harvest_unknown),
                european_ages=past.european_ages.without_years(past.is_harvest_unknown),
            )
        if past.hatchery_share > MAX_HATCHERY_SHARE:
            return replace(past, spawners=np.full(n, np.nan))
        return past


def lag(values: Array, years: int) -> Array:
    """Return the value of this many years before, for each year of a history and for the year after it."""
    return np.concatenate([np.full(years, np.nan), values, [np.nan]])[: len(values) + 1]


def build_history(
    data: pd.DataFrame,
    covariates: pd.DataFrame | None,
    names: list[str],
    juveniles: pd.DataFrame | None,
) -> History:
    """Arrange a stock's rows, the named covariates and its counts of juveniles by year.

    Raises Skipped if no run is known.
    """
    require_columns(data, "year", "run")
    data = with_defaults(
        data,
        **dict.fromkeys(("age", "fish", "spawners", "hatchery_share"), np.nan),
        is_from_broods=False,
        is_harvest_unknown=False,
        species="",
    )
    by_year = data.groupby("year")[["run", "spawners", "hatchery_share"]].first().astype(float)
    if by_year["run"].isna().all():
        raise Skipped(
            "No year's run is known. Forecasts need runs, or a brood table with one column per age."
        )
    known_years = by_year["run"].dropna().index.astype(int)
    years = np.arange(known_years[0] - YEARS_BEFORE_FIRST_RUN, known_years[-1] + 3)
    run, spawners, hatchery_shares = by_year.reindex(years).to_numpy().T
    total_ages, european_ages = (table.scaled_to(run) for table in tabulate_ages(data, years))
    known = {}
    for name in names if covariates is not None else ():
        rows = covariates[covariates["covariate"] == name].set_index("brood_year")  # type: ignore[index]
        rows = with_defaults(rows, year=rows.index).reindex(years)
        known[name] = DatedCovariate(rows["value"].to_numpy(float), rows["year"].to_numpy(float))
    lacks_harvest = data.loc[data["is_harvest_unknown"].fillna(False).astype(bool), "year"]
    return History(
        years=years,
        run=run,
        total_ages=total_ages,
        european_ages=european_ages,
        spawners=spawners,
        hatchery_shares=hatchery_shares,
        is_harvest_unknown=np.isin(years, lacks_harvest),
        covariates=known,
        juveniles=split_by_year(juveniles, "juveniles", "abundance", years),
        step=count_brood_lines(data),
        offset=_choose_offset(run),
    )


def split_by_year(
    rows: pd.DataFrame | None, key: str, value: str, years: Array
) -> dict[str, Array]:
    """Return, for each name in the column `key`, its amounts in these years.

    Raises ValueError if a column is missing, a name has two rows in a year, or an amount is negative.
    """
    if rows is None or rows.empty:
        return {}
    require_columns(rows, key, "year", value)
    require_one_row(rows, key, "year")
    if (rows[value].astype(float) < 0).any():
        raise ValueError(
            f"The column {value} has a negative number. Leave it blank if it is unknown."
        )
    return {
        str(name): group.set_index("year")[value].astype(float).reindex(years).to_numpy()
        for name, group in rows.groupby(key)
    }


def _choose_offset(run: Array) -> float:
    """Return the amount to add before taking logs: a small share of the usual size of the first runs.

    Those runs precede any that is forecast. Their geometric mean keeps it below the weak years of a
    cyclic stock. If they are all zero, it is that share of the first run above zero, or of 1.
    """
    known = run[np.isfinite(run)]
    first = known[:FIRST_RUNS][known[:FIRST_RUNS] > 0]
    usual = np.exp(np.log(first).mean()) if len(first) else next(iter(known[known > 0]), 1)
    return OFFSET_SHARE * float(usual)
