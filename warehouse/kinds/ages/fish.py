"""Scale samples, which have a row per fish."""

import re
from dataclasses import replace

import pandas as pd

from warehouse.kinds.ages.layouts import translate_age_cells
from warehouse.kinds.common.wide_counts import find_year_columns
from warehouse.reading.contents import holds_dates
from warehouse.reading.mapping import holds_serial_numbers
from warehouse.reading.parsers.dates import try_date
from warehouse.reading.toolkit import (
    Code,
    MappedTable,
    Positions,
    Request,
    Table,
    counted,
    find_headed,
    heading_words,
    holds_numbers,
    listed,
    pick,
    rough_numbers,
)
from warehouse.reading.words import FILLERS, STATISTICS

_OF_ONE_FISH = {"length", "weight", "specimen", "scale"}
_LABELS = {"id", "code", "age", "year", "month", "week", "day", "doy", "date", "sex"}
_TALLIES = {"count", "frequency", "share", "percent", "mean"}
_AGE = re.compile(r"(?i)'?(age[ _-]*)?\d\d?([._,]\d+)?")


def read_fish_rows(table: Table, found: Positions, request: Request) -> MappedTable | None:
    """Read a table with a row per fish, as one fish at each row's age. Return None for any other table.

    Fish without an age are left out, with a note. The year may come from a date.
    """
    if "value" in {*found, *request.options.values} or find_year_columns(table):
        return None
    table, found = _join_european_ages(table, found, request)
    if "age" not in found or not _is_row_per_fish(table, found):
        return None
    table, found = _add_years(table, found, request)
    ages = table.cells[found["age"]]
    is_aged = ages.map(lambda text: bool(_AGE.fullmatch(text)) and bool(re.search("[1-9]", text)))
    request.note(Code.GUESSED_COLUMN, "took each row as one fish")
    if not is_aged.all():
        request.note(
            Code.IGNORED_ROWS,
            f"left out {counted((~is_aged).sum(), 'row')} of fish without a whole age: "
            + listed(ages.index[~is_aged].astype(int)),
        )
    mapped = translate_age_cells(pick(table.where(is_aged), found), request).assign(value="1")
    return replace(mapped, is_row_per_fish=True, rules=(_count_samples,))


def _is_row_per_fish(table: Table, found: Positions) -> bool:
    """Return whether the table measures single fish or repeats its ages, and has no column of tallies."""
    free = table.free_positions(found)
    figures = [
        heading_words(table.headings[i])
        for i in free
        if table.headings[i]
        and holds_numbers(table.cells[i])
        and not holds_serial_numbers(table, i)
    ]
    if any(words <= FILLERS or words & _TALLIES for words in figures):
        return False
    n_repeats = table.cells[sorted(set(found.values()))].duplicated().sum()
    is_measured = any(words & _OF_ONE_FISH and not words & STATISTICS for words in figures)
    is_plain = n_repeats > 0 and all(words & _LABELS for words in figures)
    return (
        is_measured or is_plain or (len(table.cells) > 50 and n_repeats > 0.85 * len(table.cells))
    )


def _join_european_ages(
    table: Table, found: Positions, request: Request
) -> tuple[Table, Positions]:
    """Make European ages of columns of freshwater and sea ages, unless an `age` column says as much.

    A total age is kept if the two do not add up to it, or if it is known for many more fish.
    """
    fresh, sea = (
        find_headed(table, found, words, "year water")
        for words in ("inriver age", "salt age | marine age")
    )
    if len(fresh) != 1 or len(sea) != 1 or "age" in request.options.columns:
        return table, found
    winters = [
        rough_numbers(table.cells[i]).where(lambda n: n.isin(range(10))) for i in fresh + sea
    ]
    total = winters[0] + winters[1] + 1
    if "age" in found:
        stated = rough_numbers(table.cells[found["age"]])
        differs = (stated != total) & stated.notna() & total.notna()
        if differs.mean() > 0.05 or total.count() < 0.9 * stated.count():
            return table, found
    ages = [f"{a:.0f}.{b:.0f}" if a + b >= 0 else "" for a, b in zip(*winters, strict=True)]
    heading = f"{table.headings[fresh[0]]} and {table.headings[sea[0]]}"
    table, position = table.using(*fresh, *sea).adding(re.sub(r"(?i)age", "", heading), ages)
    return table, {**found, "age": position}


def _add_years(table: Table, found: Positions, request: Request) -> tuple[Table, Positions]:
    """Without a year, take that of the only column of dates, with a note.

    Samples from both sides of New Year, and none from summer, belong to the year in which their season ends.
    """
    dates = [i for i in table.free_positions(found) if holds_dates(table.cells[i])]
    if "year" in {*found, *request.options.values} or len(dates) != 1:
        return table, found
    cells, order = table.cells[dates[0]], request.options.date_order or "mdy"
    days = {text: try_date(text, order) or try_date(text, "dmy") for text in cells.unique()}
    request.note(Code.GUESSED_COLUMN, f"took the year from {table.describe(dates[0])}")
    months = {day.month for day in days.values() if day}
    is_winter = bool(months & {11, 12} and months & {1, 2, 3} and not months & {7, 8})
    if is_winter:
        request.warn(
            Code.UNCLEAR_NOTATION,
            "the samples run over New Year, so each season was given the year in which it ends",
            "Give the stock a `season_start`, so that its counts agree. For other years, add a year column",
        )
    years = cells.map(
        {
            text: str(day.year + (is_winter and day.month > 8)) if day else text
            for text, day in days.items()
        }
    )
    return table.with_column(dates[0], years), {**found, "year": dates[0]}


def _count_samples(rows: pd.DataFrame, mapped: MappedTable, request: Request) -> pd.DataFrame:
    """Return the rows with the number of fish in their sample as `sample_size`."""
    sample = list(request.schema.outranked_together)
    return rows.assign(sample_size=rows.groupby(sample)["age"].transform("size").astype(float))
