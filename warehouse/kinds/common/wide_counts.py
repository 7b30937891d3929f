"""Counts in a wide table, which has one column per year, per kind of fish or per stock."""

import re

from warehouse.kinds.common.fish_columns import stack_fish_columns
from warehouse.kinds.common.stock_columns import stack_stock_columns
from warehouse.reading.toolkit import (
    Code,
    MappedTable,
    Positions,
    Request,
    Table,
    as_year,
    heading_words,
    holds_numbers,
    is_blank,
    quoted_list,
    stack,
)
from warehouse.reading.words import STATISTICS
from warehouse.species import known_species


def read_wide_counts(table: Table, found: Positions, request: Request) -> MappedTable | None:
    """Read yearly counts that have a column per year, kind of fish or stock, without their blank cells.

    Returns None for any other table.
    """
    name = request.schema.fish[0]
    if (years := find_year_columns(table)) and not found.keys() & {"year", name}:
        mapped = stack(table, found, name, years)
        warn_of_unread_counts(mapped, request)
        return drop_blanks(mapped)
    stacked = stack_counts(table, found, request)
    return stacked and drop_blanks(stacked)


def stack_counts(table: Table, found: Positions, request: Request) -> MappedTable | None:
    """Stack a table's columns per kind of fish or per stock. Return None if it has neither."""
    mapped = None if request.options.stock_columns else stack_fish_columns(table, found, request)
    if mapped := mapped or stack_stock_columns(table, found, request):
        warn_of_unread_counts(mapped, request)
    return mapped


def find_year_columns(table: Table) -> dict[int, dict[str, str]]:
    """Return `{position: {"year": "2003"}}` for each column whose heading is a year."""
    return {i: {"year": year} for i, h in enumerate(table.headings) if (year := as_year(h))}


def warn_of_unread_counts(mapped: MappedTable, request: Request) -> None:
    """Warn of a wide table's unread columns of numbers whose headings have a year or a species."""
    likely = [
        heading
        for heading, texts in mapped.unread.items()
        if holds_numbers(texts)
        and not heading_words(heading) & STATISTICS
        and (
            re.fullmatch(r"\d{4}(\D{1,15}|[-/]\d+)", heading)
            or any(map(known_species, re.findall(r"[^\W\d_]{4,}", heading)))
        )
    ]
    if likely:
        request.warn(
            Code.IGNORED_COLUMNS,
            f"ignored the columns {quoted_list(likely)}, which look like counts",
            "To load one, head it with its year or its species alone, or name it in `columns`",
        )


def drop_blanks(mapped: MappedTable) -> MappedTable:
    """Drop the stacked rows whose cell is blank, since it only fills out the wide table."""
    return mapped.take(~is_blank(mapped.text[mapped.stacked]))
