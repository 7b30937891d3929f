"""Daily counts with a column per year, kind of fish or stock, or with the date in several columns."""

import re

from warehouse.kinds.common.days_by_year import drop_days_out_of_season, stack_days_by_year
from warehouse.kinds.common.split_dates import complete_dates, find_date_parts
from warehouse.kinds.common.wide_counts import drop_blanks, stack_counts
from warehouse.kinds.weir_counts.directions import net_columns
from warehouse.reading.parsers.dates import split_time
from warehouse.reading.toolkit import MappedTable, Positions, Request, Table, pick


def read_daily_counts(table: Table, found: Positions, request: Request) -> MappedTable:
    """Read daily counts in any of their layouts, and make whole dates.

    In a wide table, blanks before a season's first count and after its last are dropped.
    """
    if by_year := stack_days_by_year(table, found, "count", request):
        return by_year
    table, found = net_columns(table, find_date_parts(table, found), request)
    if not (mapped := stack_counts(table, found, request)):
        return complete_dates(pick(table, found), request)
    if "date" not in found:
        return drop_blanks(mapped)
    mapped = complete_dates(mapped, request)
    return drop_days_out_of_season(mapped.assign(year=mapped.text["date"].map(_written_year)))


def _written_year(day: str) -> str:
    """Return a date's year as it is written, or "" if it has none. That is enough to tell seasons apart."""
    match = re.search(r"(?<!\d)(?:1[89]|2[01])\d\d(?=\d{4}|\D|$)|(?<=\D)\d\d$", split_time(day)[0])
    return match[0] if match else ""
