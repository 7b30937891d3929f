"""A stock's record by year, and what of it was known before a given year."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from models_py.interface import Array, Skipped, count_brood_lines, require_columns, with_defaults

FIRST_RUNS = 3
OFFSET_SHARE = 0.001


class DatedCovariate(NamedTuple):
    """A covariate's value for the brood of each year, and the year in which it was observed."""

    values: Array
    observed_in: Array


@dataclass(frozen=True)
class History:
    """One stock's runs, ages, spawners and covariates over consecutive years; NaN where unknown."""

    years: Array
    run: Array
    ages: Array
    at_age: Array
    """The run as year by age."""
    spawners: Array
    covariates: dict[str, DatedCovariate]
    step: int
    """The years between consecutive runs of a line: 2 for pink salmon."""
    offset: float
    """The amount added before taking logs, since a run can be zero."""

    def brood_returns(self) -> Array:
        """Return the returns as brood by age, up to the last brood whose oldest fish have returned."""
        n_broods = len(self.years) - self.ages[-1] if len(self.ages) else 0
        if n_broods <= 0:
            return np.empty((0, len(self.ages)))
        return np.column_stack([self.at_age[age:, i][:n_broods] for i, age in enumerate(self.ages)])

    def before(self, year: int) -> "History":
        """Return only what was known before `year`, so that no method can see the year it forecasts."""
        n = year - self.years[0]
        ages = np.flatnonzero(np.nansum(self.at_age[:n], axis=0) > 0)
        ages = np.arange(ages[0], ages[-1] + 1) if len(ages) else ages
        return replace(
            self,
            years=self.years[:n],
            run=self.run[:n],
            ages=self.ages[ages],
            at_age=self.at_age[:n][:, ages],
            spawners=self.spawners[:n],
            covariates={
                name: DatedCovariate(np.where(seen < year, values, np.nan)[:n], seen[:n])
                for name, (values, seen) in self.covariates.items()
            },
        )


def build_history(data: pd.DataFrame, covariates: pd.DataFrame | None, names: list[str]) -> History:
    """Arrange a stock's rows and the named covariates by year.

    Raises Skipped if no run is known.
    """
    require_columns(data, "year", "run")
    data = with_defaults(data, age=np.nan, fish=np.nan, spawners=np.nan, species="")
    by_year = data.groupby("year")[["run", "spawners"]].first().astype(float)
    if by_year["run"].isna().all():
        raise Skipped(
            "No year's run is known. Forecasts need runs, or a brood table with one column per age."
        )
    years = np.arange(int(by_year.index.min()), int(by_year["run"].last_valid_index()) + 3)
    # A blank is not a zero, so it leaves the whole year's ages unknown.
    unaged = data.loc[data["age"].notna() & data["fish"].isna(), "year"]
    aged = (
        data[~data["year"].isin(unaged)]
        .dropna(subset="age")
        .astype({"age": int})
        .pivot(index="year", columns="age", values="fish")
    )
    ages = np.arange(aged.columns.min(), aged.columns.max() + 1) if len(aged) else np.array([], int)
    # An age that a sampled year does not list was not found in it.
    at_age = aged.reindex(columns=ages).fillna(0).reindex(years).to_numpy(float)
    known = {}
    for name in names if covariates is not None else ():
        rows = covariates[covariates["covariate"] == name].set_index("brood_year")  # type: ignore[index]
        rows = with_defaults(rows, year=rows.index).reindex(years)
        known[name] = DatedCovariate(rows["value"].to_numpy(float), rows["year"].to_numpy(float))
    run, spawners = by_year.reindex(years).to_numpy().T
    return History(
        years=years,
        run=run,
        ages=ages,
        at_age=at_age,
        spawners=spawners,
        covariates=known,
        step=count_brood_lines(data),
        offset=_choose_offset(run),
    )


def _choose_offset(run: Array) -> float:
    """Return the amount to add before taking logs: a small share of the mean of the first runs.

    Those runs precede any that is forecast. If they are all zero, it is that share of the first run
    above zero, or of 1 if there is none.
    """
    known = run[np.isfinite(run)]
    return OFFSET_SHARE * float(known[:FIRST_RUNS].mean() or next(iter(known[known > 0]), 1))
