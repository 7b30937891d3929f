"""A stock's fish by year and age, with European ages such as 1.3 kept apart."""

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from models_py.interface import Array


class AgeClass(NamedTuple):
    """The fish of one total age and, if their ages are European, of one age at leaving fresh water."""

    age: int
    freshwater: int | None = None

    @property
    def years_at_sea(self) -> int | None:
        return None if self.freshwater is None else self.age - self.freshwater - 1

    def younger(self, years: int) -> "AgeClass":
        """Return the class in which fish of the same brood returned this many years earlier."""
        return AgeClass(self.age - years, self.freshwater)


@dataclass(frozen=True)
class AgeTable:
    """Fish as year by class; NaN where unknown."""

    classes: list[AgeClass]
    fish: Array

    def first_years(self, n_years: int) -> "AgeTable":
        """Return the first rows, without the classes that had no fish in them."""
        seen = np.flatnonzero((self.fish[:n_years] > 0).any(axis=0))
        return AgeTable([self.classes[i] for i in seen], self.fish[:n_years, seen])

    def without_years(self, is_left_out: Array) -> "AgeTable":
        """Return the table with these years unknown."""
        blanked = AgeTable(self.classes, np.where(is_left_out[:, None], np.nan, self.fish))
        return blanked.first_years(len(self.fish))

    def scaled_to(self, runs: Array) -> "AgeTable":
        """Return the table with each year's fish adding up to its run, where that is known."""
        totals = np.nansum(self.fish, axis=1)
        factors = np.divide(runs, totals, out=np.ones(len(runs)), where=(totals > 0) & (runs >= 0))
        return AgeTable(self.classes, self.fish * factors[:, None])

    def is_aged(self) -> Array:
        """Return whether each year has ages."""
        return np.isfinite(self.fish).sum(axis=1) > 0


def tabulate_ages(data: pd.DataFrame, years: Array) -> tuple[AgeTable, AgeTable]:
    """Return the fish by total age, and by European age for the years that have only such ages.

    Raises ValueError if an age cannot be read, or is repeated within a year.
    """
    rows = data.dropna(subset="age")
    # A blank is not a zero, so it leaves the whole year's ages unknown.
    rows = rows[~rows["year"].isin(rows.loc[rows["fish"].isna(), "year"])]
    rows = rows[rows["year"].between(years[0], years[-1])]
    at = rows["year"].to_numpy(int) - years[0]
    classes, fish = _read_ages(rows["age"].tolist(), at), rows["fish"].to_numpy(float)
    if len(set(zip(at, classes, strict=True))) < len(at):
        raise ValueError("The data has more than one row for a year and age.")
    # An age that a sample does not list was not found. One that a brood table lacks is not yet known.
    is_sample = np.zeros(len(years), bool)
    is_sample[at] = ~rows["is_from_broods"].fillna(False).to_numpy(bool)

    def tabulate(labels: list[AgeClass], is_used: Array) -> AgeTable:
        used = [label for label, keep in zip(labels, is_used, strict=True) if keep]
        columns = {label: i for i, label in enumerate(sorted(set(used)))}
        cells = at[is_used], np.array([columns[label] for label in used], int)
        table = np.full((len(years), len(columns)), np.nan)
        table[cells] = table[cells[0][is_sample[cells[0]]]] = 0
        np.add.at(table, cells, fish[is_used])
        return AgeTable(list(columns), table)

    is_total = np.array([one.freshwater is None for one in classes], bool)
    return (
        tabulate([AgeClass(one.age) for one in classes], np.ones(len(at), bool)),
        tabulate(classes, ~np.isin(at, at[is_total])),
    )


def _read_ages(ages: list[object], years: Array) -> list[AgeClass]:
    """Return the class of each age, which is a number or text such as 5 or "1.3".

    The number 2.0 is the European age of a jack only in a year whose other numbers have decimals.
    """
    texts = [age.strip() if isinstance(age, str) else f"{age:.6g}" for age in ages]
    european_years = {year for year, text in zip(years, texts, strict=True) if "." in text}
    classes = []
    for age, text, year in zip(ages, texts, years, strict=True):
        if not (parts := re.fullmatch(r"(\d{1,2})(?:\.(\d))?", text)):
            raise ValueError(f"{age!r} is neither a total age, such as 5, nor a European one, 1.3.")
        first = int(parts[1])
        if parts[2] or (year in european_years and not isinstance(age, str)):
            classes.append(AgeClass(first + int(parts[2] or 0) + 1, first))
        else:
            classes.append(AgeClass(first))
    return classes
