"""One stock's counts by return year, with a default for each error that the data do not state."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from models_py.interface import (
    Array,
    Skipped,
    name_brood_line,
    require_columns,
    require_one_row,
    with_defaults,
)
from models_py.result import Result
from models_py.state_space.ages import Ages, tabulate_ages
from models_py.state_space.options import Options
from models_py.wording import format_count, format_years, join_with_and

DEFAULT_CV, WEIR_CV, MIN_CV = 0.2, 0.05, 0.02
MAX_GAP_GENERATIONS = 2
MAX_HATCHERY_FRACTION = 0.99
NEGLIGIBLE_HARVEST = 0.002
"""A run that is less than this share above its escapement had no harvest, but was rounded."""
_FIGURES = ("escapement", "harvest", "run", "recruits", "juveniles")
_NUMBERS = (
    *_FIGURES,
    *("cv", "harvest_cv", "juvenile_cv", "hatchery_fraction", "age", "share", "sample_size"),
    *("goal_lower", "goal_upper"),
)
_FLAGS = ("is_weir_count", "is_from_brood_table", "is_harvest_taken_as_natural")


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
    def generation(self) -> int:
        """The mean age, in whole years."""
        return round(float(self.ages.ages @ self.ages.maturity))

    @property
    def is_brood_seen(self) -> Array:
        """Whether each year's spawners were counted, and so were the runs that hold most of their brood."""
        counts, n_years = self.counts, len(self.years)
        is_run_known = counts[["escapement", "run"]].notna().any(axis=1).to_numpy()
        later = np.arange(n_years)[:, None] + self.ages.ages // self.step
        seen = (
            is_run_known[np.minimum(later, n_years - 1)] & (later < n_years)
        ) @ self.ages.maturity
        has_total = counts["recruits"].notna().to_numpy() & (later[:, 0] < n_years)
        return counts["escapement"].notna().to_numpy() & ((seen > 0.5) | has_total)


def tidy_rows(data: pd.DataFrame) -> pd.DataFrame:
    """Return the rows with every optional column. Raise ValueError for what cannot be right."""
    require_columns(data, "year", "escapement")
    data = with_defaults(
        data,
        stock="",
        species="",
        **dict.fromkeys(_NUMBERS, np.nan),
        **dict.fromkeys(_FLAGS, False),
    )
    data = data.assign(
        **{name: data[name].to_numpy(float, na_value=np.nan) for name in _NUMBERS},
        **{name: data[name].to_numpy(bool, na_value=False) for name in _FLAGS},
        year=data["year"].astype(int),
        species=data["species"].astype(str).str.lower(),
    )
    require_one_row(data, "stock", "species", "year", "age")
    for name in _NUMBERS:
        if (data[name] < 0).any() or np.isinf(data[name]).any():
            raise ValueError(
                f"The data has a negative or infinite {name}. Leave it blank if it is unknown."
            )
    if (data["hatchery_fraction"] > 1).any():
        raise ValueError("A hatchery_fraction is above 1. Give it as a share.")
    return data


def split_lines(rows: pd.DataFrame) -> list[pd.DataFrame]:
    """Return a stock's rows whole, or for pink salmon those of each line, with the last counted first.

    Each line keeps the other's juveniles, which are counted in its off years.
    """
    counted = rows.loc[rows["escapement"] > 0, "year"].sort_values(ascending=False)
    if rows["species"].iloc[0] != "pink" or counted.empty:
        return [rows]
    adults = [name for name in _FIGURES if name != "juveniles"]
    return [
        rows.assign(**{name: rows[name].where(rows["year"] % 2 == parity) for name in adults})
        for parity in (counted % 2).unique()
    ]


def build_record(
    rows: pd.DataFrame, options: Options, result: Result, *, min_broods: int
) -> Record:
    """Return the latest unbroken record that has `min_broods` counted broods, and warn of its faults.

    Raises Skipped if there is none, or if it lacks ages or harvest.
    """
    species = rows["species"].iloc[0]
    step, counts = 2 if species == "pink" else 1, rows.groupby("year").first()
    known = counts.index[counts[["escapement", "run"]].notna().any(axis=1)].to_numpy()
    if not (counts["escapement"] > 0).any():
        raise Skipped("It has no escapement above zero.")
    whole = tabulate_ages(rows, counts.index.to_numpy(), step, options, Result())
    generation = round(float(whole.ages @ whole.maturity))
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
        table = _complete_counts(counts, years, ages, options, notes)
        record = Record(rows["stock"].iloc[0], species, step, table, ages, known[known > span[-1]])
        most = max(most, int(record.is_brood_seen.sum()))
        if record.is_brood_seen.sum() >= min_broods and len(years) > ages.ages[-1] // step:
            break
    else:
        raise Skipped(
            f"Only {format_count(most, 'counted brood')} returned within an unbroken record with ages, and "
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
    result.extend(notes)
    return record


def _complete_counts(
    counts: pd.DataFrame, years: Array, ages: Ages, options: Options, result: Result
) -> pd.DataFrame:
    """Return the counts of these years as `Record.counts` has them, and warn of what was assumed."""
    table = counts.reindex(years).astype(dict.fromkeys(_FLAGS, object))
    table = table.fillna(dict.fromkeys(_FLAGS, False)).astype(dict.fromkeys(_FLAGS, bool))
    is_young = options.juvenile_stage != "smolt" or counts["species"].iloc[0] in ("pink", "chum")
    lag = (1 if is_young else 2) if options.juvenile_lag is None else options.juvenile_lag
    juveniles = counts[["juveniles", "juvenile_cv"]].reindex(years + lag).to_numpy()
    table[["juveniles", "juvenile_cv"]] = juveniles if options.juvenile_stage else np.nan
    table["recruits"] = table["recruits"].mask(_is_within_runs(table, ages))
    if table["is_from_brood_table"].any():
        result.warn(
            "Its runs come from a brood table, whose figures are already estimates. The harvest is the "
            "run less the spawners."
        )
    fractions = table["hatchery_fraction"]
    table["hatchery_fraction"] = fractions.fillna(fractions.mean()).fillna(0)
    table = _split_runs(table, result)
    if (table["is_harvest_taken_as_natural"]).any():
        result.warn(
            "Over a tenth of the spawners were hatchery fish, and the harvest was taken to have none. If it "
            "has some, productivity is too high: give a `harvest_rate` in its place."
        )
    if len(
        zeros := table.index[
            (table[["escapement", "run", "recruits", "juveniles"]] == 0).any(axis=1)
        ]
    ):
        result.warn(
            f"A count of zero was taken as one fish in {format_years(zeros)}. If nobody counted, "
            "leave it blank."
        )
    table["hatchery_fraction"] = table["hatchery_fraction"].clip(upper=MAX_HATCHERY_FRACTION)
    table["natural"] = (table["escapement"] * (1 - table["hatchery_fraction"])).clip(lower=1)
    return _fill_cvs(table, options, result)


def _is_within_runs(table: pd.DataFrame, ages: Ages) -> Array:
    """Return whether each year's brood returned wholly in years with a known run, and so is counted there."""
    has_run = table["run"].notna() | (table["escapement"] + table["harvest"]).notna()
    known = table.index[has_run & (ages.aged.any(axis=1) | (len(ages.ages) == 1))]
    return np.asarray(np.isin(table.index.to_numpy()[:, None] + ages.ages, known).all(axis=1))


def _split_runs(table: pd.DataFrame, result: Result) -> pd.DataFrame:
    """Turn a run beside its escapement into a harvest, so that no fish counts twice.

    Spawners beyond the run cannot be its fish, and are taken as parents from elsewhere, with a warning.
    """
    natural = table["escapement"] * (1 - table["hatchery_fraction"])
    left = (table["run"] - natural).where(table["harvest"].isna())
    is_short = left < -NEGLIGIBLE_HARVEST * natural
    if is_short.any():
        result.warn(
            f"The spawners exceed the run in {format_years(table.index[is_short])}. The excess was taken "
            "as parents but not recruits, as hatchery fish are."
        )
    return table.assign(
        harvest=table["harvest"].fillna(left.mask(left < NEGLIGIBLE_HARVEST * natural, 0)),
        hatchery_fraction=table["hatchery_fraction"].mask(
            is_short, 1 - table["run"] / table["escapement"]
        ),
        run=table["run"].where(table["escapement"].isna()),
    )


def _fill_cvs(table: pd.DataFrame, options: Options, result: Result) -> pd.DataFrame:
    """Return the table with the defaults in place of blank CVs, and name those that were used."""
    usual = options.cv or DEFAULT_CV
    of_counts = np.where(table["is_weir_count"], options.cv or WEIR_CV, usual)
    has_fish = table[["escapement", "run", "recruits"]].notna().any(axis=1)
    assumed = []
    for column, is_used, default, what in (
        ("cv", has_fish, of_counts, "spawners"),
        ("harvest_cv", table["harvest"] > 0, options.harvest_cv, "harvest"),
        ("juvenile_cv", table["juveniles"].notna(), usual, "juveniles"),
    ):
        defaults = pd.Series(default, table.index)
        for cv, n_years in defaults[is_used & table[column].isna()].value_counts().items():
            assumed.append(f"{cv:g} for the {what} in {format_count(n_years, 'year')}")
        table[column] = table[column].fillna(defaults).clip(lower=MIN_CV)
    if assumed:
        result.warn(f"Without a stated CV, it assumed {join_with_and(assumed)}.")
    return table
