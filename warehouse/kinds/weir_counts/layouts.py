"""Daily counts with one column per year or per species, or with the date in several columns."""

import re

from warehouse.kinds.common.split_dates import join_date_columns
from warehouse.kinds.common.wide_counts import (
    drop_blanks,
    find_species_columns,
    find_year_columns,
    report_ignored,
)
from warehouse.reading.parsers.dates import MONTHS, is_date, parse_date, split_time, with_year
from warehouse.reading.selection import drop_totals
from warehouse.reading.toolkit import MappedTable, Positions, Request, Table, is_blank, pick, stack


def read_days_by_year(table: Table, found: Positions, request: Request) -> MappedTable | None:
    """Read a table that has one row per day of the season, and one column per year.

    Without a date column, the first is used if it holds dates. Each date gets its column's year, and
    its month from any month column. Blanks outside a year's season are dropped, and other columns
    are reported as ignored. Returns None if no heading is a year, or a count column was found.
    """
    years = find_year_columns(table)
    if not years or "count" in found:
        return None
    if "date" not in found and 0 not in years and any(map(is_date, table.cells[0])):
        found = {**found, "date": 0}
        table = drop_totals(table, found, request)
    month = table.find("month")
    report_ignored(table, {*found.values(), *years, month}, request)
    if "date" in found and month is not None:
        table = _add_month_names(table, found["date"], month)
    mapped = stack(table, found, "count", years)
    if "date" not in found:
        return _drop_days_out_of_season(mapped)
    is_leap_day = mapped.text["date"].str.contains(r"(?i)^(?:29.feb|feb\w*.29|0?2.29)|-02-29")
    mapped = _drop_days_out_of_season(mapped.take(~(is_leap_day & is_blank(mapped.text["count"]))))
    days = map(_without_year, mapped.text["date"])
    return mapped.assign(date=list(map(with_year, days, mapped.text["year"])))


def read_species_by_day(table: Table, found: Positions, request: Request) -> MappedTable | None:
    """Read a table that has one row per day, and one column per species. Return None for any other.

    Blanks before a season's first count and after its last are dropped.
    """
    if not (species := find_species_columns(table, found, request)):
        return None
    mapped = stack(_join_dates(table, found), found, "count", species)
    if "date" not in found:
        return drop_blanks(mapped)
    return _drop_days_out_of_season(mapped.assign(year=mapped.text["date"].map(_written_year)))


def read_split_dates(table: Table, found: Positions, request: Request) -> MappedTable:
    """Read a table that has one row per count, and perhaps columns for the year and the month."""
    return pick(_join_dates(table, found), found)


def _join_dates(table: Table, found: Positions) -> Table:
    """Return the table with whole dates in its date column, completed from its year and any month column.

    It is unchanged without a date or a year column. Bare day numbers with no month refuse the file.
    """
    year = table.find("year", "yr")
    if "date" not in found or year is None:
        return table
    return join_date_columns(table, day=found["date"], month=table.find("month"), year=year)


def _drop_days_out_of_season(mapped: MappedTable) -> MappedTable:
    """Drop the blanks before a season's first count and after its last.

    A blank between two counts stays, as a day that was not counted.
    """
    text = mapped.text.reset_index(drop=True)
    is_count = ~is_blank(text["count"])
    labels = [text[name] for name in text if name not in ("date", "count")]
    seasons = is_count.groupby([*labels, mapped.stacked_headings.to_numpy()])
    so_far = seasons.cumsum()
    return mapped.take((so_far > 0) & (so_far - is_count < seasons.transform("sum")))


def _add_month_names(table: Table, day: int, month: int) -> Table:
    """Return the table with its days of the month written as "27-May"."""
    names = {str(number): name for name, number in MONTHS.items() if len(name) == 3}
    days = [
        f"{d}-{names.get(m.lstrip('0'), m)}" if d.isdigit() and len(d) < 3 and m else d
        for d, m in zip(table.cells[day], table.cells[month], strict=True)
    ]
    return table.with_column(day, days)


def _without_year(day: str) -> str:
    """Return a date without its year, since a spreadsheet gives "27-May" the year it was typed in.

    A full date such as 2020-05-27, or an Excel serial, becomes "27-May". Any time of day is dropped.
    """
    day = split_time(day)[0]
    if re.fullmatch(r"\d{5}|\d{4}-\d\d-\d\d", day) and is_date(day):
        return f"{parse_date(day):%d-%b}"
    return re.sub(r"(?<=\w)[-/. ,]+\d{4}$", "", day)


def _written_year(day: str) -> str:
    """Return a date's year as it is written, or "" if it has none. That is enough to tell seasons apart."""
    match = re.search(r"(?<!\d)(?:1[89]|2[01])\d\d(?=\d{4}|\D|$)|(?<=\D)\d\d$", split_time(day)[0])
    return match[0] if match else ""
