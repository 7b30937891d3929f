"""Daily counts with a column per year, kind of fish or stock, or with the date in several columns."""

import re

import pandas as pd

from warehouse.kinds.common.days_by_year import drop_days_out_of_season, stack_days_by_year
from warehouse.kinds.common.split_dates import complete_dates, find_date_parts
from warehouse.kinds.common.wide_counts import drop_blanks, stack_counts
from warehouse.kinds.weir_counts.directions import net_columns
from warehouse.reading.parsers.dates import split_time
from warehouse.reading.parsers.words import JACK_AS_SEX
from warehouse.reading.suggestions import suggest_column
from warehouse.reading.toolkit import (
    Column,
    MappedTable,
    Positions,
    Request,
    Settings,
    Table,
    find_headed,
    heading_words,
    pick,
)


def read_daily_counts(table: Table, found: Positions, request: Request) -> MappedTable:
    """Read daily counts in any of their layouts, and make whole dates.

    In a wide table, blanks before a season's first count and after its last are dropped.
    """
    if by_year := stack_days_by_year(table, found, "count", request):
        return by_year
    table, found = net_columns(table, find_date_parts(table, found), request)
    if not (mapped := stack_counts(table, found, request)):
        return complete_dates(_tell_jacks_by_sex(pick(table, found)), request)
    if "date" not in found:
        return drop_blanks(mapped)
    mapped = complete_dates(mapped, request)
    return drop_days_out_of_season(mapped.assign(year=mapped.text["date"].map(_written_year)))


def _tell_jacks_by_sex(mapped: MappedTable) -> MappedTable:
    """Give the life stage jack to the rows whose sex is written as that."""
    for position in find_headed(mapped.table, mapped.positions, "sex", "code"):
        if (is_jack := mapped.table.cells[position].str.fullmatch(JACK_AS_SEX)).any():
            stages = mapped.text.get("life_stage", pd.Series("", mapped.text.index))
            return mapped.assign(life_stage=stages.mask(is_jack, "jack"))
    return mapped


def suggest_count(column: Column, mapped: MappedTable, request: Request) -> Settings:
    """Suggest the column of counts. A table that has none, but has lengths, has a row per fish."""
    has_lengths = any("length" in heading_words(heading) for heading in mapped.unread)
    return suggest_column(column, mapped, request) or (
        {"values": {"count": 1}} if has_lengths else {}
    )


def _written_year(day: str) -> str:
    """Return a date's year as it is written, or "" if it has none. That is enough to tell seasons apart."""
    match = re.search(r"(?<!\d)(?:1[89]|2[01])\d\d(?=\d{4}|\D|$)|(?<=\D)\d\d$", split_time(day)[0])
    return match[0] if match else ""
