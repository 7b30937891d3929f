"""Tables with a row per day of the season, and a column per year."""

import re

from warehouse.kinds.common.split_dates import complete_dates, find_date_parts
from warehouse.kinds.common.wide_counts import find_year_columns, warn_of_unread_counts
from warehouse.reading.parsers.dates import closing_year, is_date, parse_date, split_time
from warehouse.reading.selection import drop_totals
from warehouse.reading.toolkit import MappedTable, Positions, Request, Table, is_blank, stack


def stack_days_by_year(
    table: Table, found: Positions, name: str, request: Request
) -> MappedTable | None:
    """Stack the columns of years as our column `name`, and give each date the year of its column.

    Without a date column, the first is used if it holds dates. Blanks outside a year's season are
    dropped. Returns None if no heading is a year, or if `name` was found.
    """
    years = find_year_columns(table)
    if not years or name in found:
        return None
    for position in years:
        if closing_year(table.headings[position]):
            years[position] = {"year": table.headings[position]}
    found = {key: i for key, i in find_date_parts(table, found).items() if key != "year"}
    if "date" not in found and 0 not in years and any(map(is_date, table.cells[0])):
        found["date"] = 0
        table = drop_totals(table, found, request)
    mapped = stack(table, found, name, years)
    warn_of_unread_counts(mapped, request)
    if "date" not in found:
        return drop_days_out_of_season(mapped)
    mapped = complete_dates(
        mapped.assign(date=list(map(_without_year, mapped.text["date"]))), request
    )
    # Every column has a cell for 29 February.
    is_padding = is_blank(mapped.text[name]) & ~mapped.text["date"].map(is_date)
    is_leap_day = mapped.text["date"].str.contains(r"(?i)^(?:29.feb|0?2.29|29.0?2)")
    return drop_days_out_of_season(mapped.take(~(is_leap_day & is_padding)))


def drop_days_out_of_season(mapped: MappedTable) -> MappedTable:
    """Drop the blanks of a stacked table before a season's first figure and after its last.

    A blank between two figures stays, as a day that was not counted.
    """
    text = mapped.text.reset_index(drop=True)
    is_count = ~is_blank(text[mapped.stacked])
    labels = [text[name] for name in text if name not in ("date", "month", mapped.stacked)]
    seasons = is_count.groupby([*labels, mapped.stacked_headings.to_numpy()])
    so_far = seasons.cumsum()
    return mapped.take((so_far > 0) & (so_far - is_count < seasons.transform("sum")))


def _without_year(day: str) -> str:
    """Return a date without its year, since a spreadsheet gives "27-May" the year it was typed in.

    A full date such as 2020-05-27, or an Excel serial, becomes "27-May". Any time of day is dropped.
    """
    day = split_time(day)[0]
    if re.fullmatch(r"\d{5}|\d{4}-\d\d-\d\d", day) and is_date(day):
        return f"{parse_date(day):%d-%b}"
    return re.sub(r"(?<=\w)[-/. ,]+\d{4}$", "", day)
