"""Finds columns by the words in their headings and by their contents, where no exact spelling does.

A column is taken only if it is the one that can be meant, and the user is told.
"""

import re
from collections.abc import Collection

import pandas as pd

from warehouse.notices import Code, Severity
from warehouse.reading import contents
from warehouse.reading.context import measure_in_context
from warehouse.reading.groups import find_stock_columns
from warehouse.reading.headings import as_age, as_fish, as_year
from warehouse.reading.mapping import Positions, holds_serial_numbers
from warehouse.reading.parsers.cell import Style, is_valid
from warehouse.reading.parsers.dates import is_date
from warehouse.reading.parsers.numbers import is_number
from warehouse.reading.request import Request
from warehouse.reading.schema import Column
from warehouse.reading.table import Table
from warehouse.reading.words import KNOWN, STATISTICS, heading_words
from warehouse.run_timings import known_timing, timing_in_species
from warehouse.species import known_species
from warehouse.wording import quoted, quoted_list

_NOT_FISH = STATISTICS | {
    *("id", "code", "latitude", "longitude", "area", "district", "region", "year", "month", "week"),
    *("day", "doy", "hour", "time", "temperature", "flow", "level", "length", "weight", "quality"),
}


def guess_columns(table: Table, found: Positions, request: Request) -> Positions:
    """Return `found` with each further column that only one of the table's can be, and note each.

    Where several could be an optional column, it warns and takes none.
    """
    found, options = dict(found), request.options
    if request.schema.whole_records:
        return found
    table = table.using(*(i for i in table.free_positions(found) if holds_serial_numbers(table, i)))
    wanted = [
        column
        for column in request.schema.columns
        if column.words
        and column.name not in options.columns
        and (column.name not in options.values or column.type == "species")
    ]
    for column in wanted:
        if column.name in found or _is_wide(table, column, found, request):
            continue
        matches = [
            position
            for position in table.free_positions(found)
            if column.matches(table.headings[position]) and can_hold(table.cells[position], column)
        ]
        if len(matches) == 1:
            _take(column, matches[0], table, found, request)
        elif matches and not column.required:
            headings = [table.headings[position] for position in matches]
            request.warn(
                Code.UNCLEAR_COLUMN,
                f"left {quoted_list(headings)} unread, since each could be the {column.name}",
                f'Choose with `columns = {{ {column.name} = "..." }}`',
            )
    for column in wanted:
        if column.name in found or _is_wide(table, column, found, request):
            continue
        if (position := _find_by_content(table, column, found, request)) is not None:
            _take(column, position, table, found, request, is_doubtful=column.type == "fish")
    return found


def find_headed(table: Table, found: Positions, words: str, qualifiers: str = "") -> list[int]:
    """Return the positions of the unread columns, not wholly blank, whose headings have these words.

    `words` and `qualifiers` are as in a `Column`.
    """
    pattern = Column("", "name", "", words=words, qualifiers=qualifiers)
    return [
        position
        for position in table.free_positions(found)
        if pattern.matches(table.headings[position])
        and contents.filled_texts(table.cells[position])
    ]


def _is_wide(table: Table, column: Column, found: Positions, request: Request) -> bool:
    """Return whether our column seems to be spread over a column per year, age, stock or kind of fish.

    A heading such as "Total" is then their sum, and not the column itself.
    """
    schema, options = request.schema, request.options
    headings = [table.headings[position] for position in table.free_positions(found)]
    if schema.is_composition and column.name in ("age", schema.total):
        return bool(options.ages) or sum(map(bool, map(as_age, headings))) > 1
    if schema.fish[:1] != [column.name] or not column.required or "brood_year" in schema.names:
        return False
    dividing = {"species"} | ({"life_stage"} & set(schema.names))
    lacks_stock = "stock" not in {*found, *options.values}
    return (
        bool(options.stock_columns)
        or any(as_year(heading) or dividing & set(as_fish(heading) or ()) for heading in headings)
        or (lacks_stock and len(find_stock_columns(table, found)) > 1)
    )


def can_hold(cells: pd.Series, column: Column) -> bool:
    """Return whether the cells look like values of our column, whose heading they have."""
    match column.type:
        case "year":
            is_short = contents.mostly(cells, re.compile(r"'?\d\d").fullmatch)
            return contents.holds_years(cells) or is_short
        case "date":
            return contents.mostly(cells, lambda t: is_date(t) and (len(t) > 4 or not is_number(t)))
        case "species":
            return contents.mostly(cells, known_species, 0.5)
        case "run_timing":
            texts = contents.filled_texts(cells)
            return any(known_timing(text) or timing_in_species(text) for text in texts)
        case "name":
            return contents.holds_words(cells)
        case "choice" | "flag" | "month_day":
            return contents.mostly(cells, lambda text: is_valid(text, column, Style()), 0.5)
    return contents.mostly(cells, lambda text: is_number(text.removesuffix("%")), 0.5)


def _find_by_content(
    table: Table, column: Column, found: Positions, request: Request
) -> int | None:
    """Return the position of the lone column of years, dates, species or fish; None if there is none.

    Its heading must have no word that speaks against it. An unheaded first column may hold the stocks.
    """
    is_needed = column.required or (
        column.type in ("year", "date") and not _is_dated(found, request)
    )
    if not is_needed or column.name in request.options.values:
        return None
    free = table.free_positions(found)
    match column.type:
        case "year":
            matches = [i for i in free if contents.holds_years(table.cells[i])]
            matches = [i for i in matches if not as_year(table.headings[i])]
        case "date":
            matches = [i for i in free if contents.holds_dates(table.cells[i])]
        case "species":
            matches = [i for i in free if _names_species(table.cells[i])]
        case "name":
            matches = [i for i in free[:1] if i == 0 and not table.headings[0]]
            matches = [i for i in matches if contents.holds_words(table.cells[i])]
        case "fish":
            matches = _lone_amount(table, column, found, request)
        case _:
            matches = []
    if len(matches) != 1 or (heading_words(table.headings[matches[0]]) & KNOWN) - column.allowed:
        return None
    return matches[0]


def _is_dated(found: Collection[str], request: Request) -> bool:
    return bool({"date", "year"} & {*found, *request.options.values})


def _names_species(cells: pd.Series) -> bool:
    """Return whether every cell spells a species, and not by a number or as a river's name."""
    return contents.mostly(cells, lambda text: "species" in (as_fish(text) or {}), 1)


def _lone_amount(table: Table, column: Column, found: Positions, request: Request) -> list[int]:
    """Return the positions of the headed columns of numbers, if the table has no other fish to go by."""
    amounts = [c for c in request.schema.columns if c.type == "fish"]
    if any(c.name in found for c in amounts) or sum(c.required for c in amounts) > 1:
        return []
    if measure_in_context(table, request):
        return []
    return [
        position
        for position in table.free_positions(found)
        if table.headings[position]
        and not heading_words(table.headings[position]) & _NOT_FISH.difference(*column.cores)
        and not as_age(table.headings[position])
        and contents.holds_numbers(table.cells[position])
    ]


def _take(
    column: Column,
    position: int,
    table: Table,
    found: dict[str, int],
    request: Request,
    *,
    is_doubtful: bool = False,
) -> None:
    """Add the column to `found`, and say so: in a warning if only its contents speak for it."""
    found[column.name] = position
    request.guessed[column.name] = table.headings[position]
    request.note(
        Code.GUESSED_COLUMN,
        f"took {table.describe(position)} as the {column.name}",
        f"If it is, confirm that with `columns = {{ {column.name} = {quoted(table.headings[position])} }}`"
        * is_doubtful,
        Severity.WARNING if is_doubtful else Severity.NOTE,
    )
