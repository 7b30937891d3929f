"""The unbroken stretch of a stock's years that is fitted."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from models_py.interface import (
    Array,
    Skipped,
    count_brood_lines,
    name_brood_line,
)
from models_py.result import Result
from models_py.state_space.ages import Ages, tabulate_ages
from models_py.state_space.counts import FIGURES, complete_counts
from models_py.state_space.options import Options
from models_py.wording import format_count, format_years

MAX_GAP_GENERATIONS = 2
MAX_UNKNOWN_HARVEST = 0.2
"""A greater share of years without a known harvest is stated in the headline."""


@dataclass(frozen=True)
class Record:
    """The unbroken record of a stock, or of one line of pink salmon."""

    stock: str
    species: str
    step: int
    counts: pd.DataFrame
    """The input's columns, with a row for every year of the line. Every CV is filled in.

    `natural` is the natural escapement. `recruits` and `juveniles` are those of the year's brood.
    """
    ages: Ages
    later_years: Array
    """Years that were counted after a long gap, but were too few to be fitted."""

    @property
    def years(self) -> Array:
        return self.counts.index.to_numpy()

    @property
    def line(self) -> str | None:
        return name_brood_line(self.years[0], self.step)

    @property
    def youngest(self) -> int:
        """The youngest age, in steps."""
        return int(self.ages.ages[0]) // self.step

    @property
    def return_rows(self) -> Array:
        """The row in which each brood returns at each age, as brood by age. It may lie beyond the record."""
        return np.arange(len(self.years))[:, None] + self.ages.ages // self.step

    @property
    def harvest_caveat(self) -> str:
        """A sentence that says so if the harvest is unknown in many of the counted years, or else "".

        A brood table has none, since its recruits include their harvest.
        """
        counts = self.counts[self.counts["escapement"].notna()]
        n_unknown = counts["harvest"].isna().sum()
        if n_unknown <= MAX_UNKNOWN_HARVEST * len(counts) or counts["is_from_brood_table"].any():
            return ""
        return (
            f"Its harvest is unknown in {n_unknown} of {len(counts)} years, and is assumed to have been at "
            "rates like those of the others."
        )

    @property
    def is_brood_seen(self) -> Array:
        """Whether each year's spawners were counted, and so were the runs that hold most of their brood."""
        counts, n_years = self.counts, len(self.years)
        is_run_known = counts[["escapement", "run"]].notna().any(axis=1).to_numpy()
        later = self.return_rows
        seen = (
            is_run_known[np.minimum(later, n_years - 1)] & (later < n_years)
        ) @ self.ages.maturity
        has_total = counts["recruits"].notna().to_numpy() & (later[:, 0] < n_years)
        return counts["escapement"].notna().to_numpy() & ((seen > 0.5) | has_total)


def split_lines(rows: pd.DataFrame) -> list[pd.DataFrame]:
    """Return a stock's rows whole, or for pink salmon those of each line, with the last counted first.

    Each line keeps the other's juveniles, which are counted in its off years.
    """
    counted = rows.loc[rows["escapement"] > 0, "year"].sort_values(ascending=False)
    if rows["species"].iloc[0] != "pink" or counted.empty:
        return [rows]
    adults = [name for name in FIGURES if name != "juveniles"]
    return [
        rows.assign(**{name: rows[name].where(rows["year"] % 2 == parity) for name in adults})
        for parity in (counted % 2).unique()
    ]


def build_record(
    rows: pd.DataFrame, options: Options, result: Result, *, min_broods: int
) -> Record:
    """Return the latest unbroken record that has `min_broods` counted broods, and warn of its faults.

    Raises Skipped if there is none, if it lacks ages or harvest, or if the stock has died out.
    """
    species = rows["species"].iloc[0]
    step, counts = count_brood_lines(rows), rows.groupby("year").first()
    known = counts.index[counts[["escapement", "run"]].notna().any(axis=1)].to_numpy()
    if not (counts["escapement"] > 0).any():
        raise Skipped("It has no escapement above zero.")
    generation = tabulate_ages(rows, counts.index.to_numpy(), step, options, Result()).generation
    _require_living(counts["escapement"].dropna(), generation, step)
    longest_gap = MAX_GAP_GENERATIONS * generation
    harvested = counts.index[counts["harvest"].notna()].to_numpy()
    spans, most = np.split(known, np.flatnonzero(np.diff(known) - step > longest_gap) + 1), 0
    for span in reversed(spans):
        # The last year or few may have a harvest before their escapement is in.
        trailing = harvested[(harvested > span[-1]) & (harvested <= span[-1] + generation)]
        years, notes = np.arange(span[0], trailing.max(initial=span[-1]) + 1, step), Result()
        if not (counts["escapement"].reindex(years) > 0).any():
            continue
        try:
            ages = tabulate_ages(rows, years, step, options, notes)
        except Skipped:
            continue
        table = complete_counts(counts, years, ages, options, notes)
        record = Record(rows["stock"].iloc[0], species, step, table, ages, known[known > span[-1]])
        most = max(most, int(record.is_brood_seen.sum()))
        if record.is_brood_seen.sum() >= min_broods and len(years) > ages.ages[-1] // step:
            break
    else:
        raise Skipped(
            (f"Only {format_count(most, 'counted brood')}" if most else "No counted brood")
            + " returned within an unbroken record with ages, and "
            + (f"min_broods is {min_broods}." if min_broods > 1 else "one whole brood is needed.")
            + " A pooled fit needs fewer." * (not options.pooled and most > 0)
        )
    if table[["harvest", "run", "recruits"]].isna().all(axis=None):
        raise Skipped("Its harvest is never known. If it is not fished, give a harvest of 0.")
    if len(spans) > 1:
        notes.warn(
            f"Left out {format_years(np.setdiff1d(known, span))}, beyond a gap of over "
            f"{MAX_GAP_GENERATIONS} generations."
        )
    if len(unused := harvested[harvested > max(years[-1], known[-1])]):
        notes.warn(f"Left out {format_years(unused)}, over a generation after the last escapement.")
    if record.harvest_caveat:
        notes.warn(
            f"{record.harvest_caveat} If the fishery has changed, give its harvest in every year."
        )
    result.extend(notes)
    return record


def _require_living(escapements: pd.Series, generation: int, step: int) -> None:
    """Raise Skipped if half or more of the last generation was counted, and no fish was seen."""
    recent = escapements[escapements.index > escapements.index[-1] - generation]
    if not recent.any() and 2 * len(recent) * step >= generation:
        raise Skipped(
            f"It had no spawners in {format_years(recent.index.to_numpy())}, and no curve describes a stock "
            "that has died out. If nobody counted, leave those years blank."
        )
