"""The likeliest settings for a file that lacks required columns. They are only offered, never applied."""

import re
from itertools import chain
from typing import Any

from warehouse.errors import Refusal
from warehouse.notices import Code
from warehouse.reading import contents
from warehouse.reading.context import context_words, file_stem
from warehouse.reading.guessing import can_hold
from warehouse.reading.mapping import MappedTable, holds_serial_numbers
from warehouse.reading.options import UNKNOWN, Settings
from warehouse.reading.parsers.dates import is_year
from warehouse.reading.request import Request
from warehouse.reading.schema import Column
from warehouse.reading.table import Table
from warehouse.reading.words import FILLERS, KNOWN, PLACES, STATISTICS, heading_words, unknown_words
from warehouse.species import known_species
from warehouse.wording import quoted_list

_NO_NAMES = {
    "data",
    "file",
    "table",
    "raw",
    "copy",
    "and",
    "historic",
    "historical",
    "export",
    "sheet",
}
_HALVES = ({"male", "female"}, {"wild", "hatchery"}, {"nos", "hos"}, {"left", "right"})


def check_complete(mapped: MappedTable, request: Request) -> None:
    """Refuse the file if it lacks a required column that `values` does not state."""
    given = {*mapped.text, *request.options.values}
    if lacking := [
        column
        for column in request.schema.columns
        if column.required
        and column.name not in given
        and not (column.is_implied and column.is_implied(given, request.options.columns))
    ]:
        raise missing_refusal(lacking, mapped, request)


def missing_refusal(lacking: list[Column], mapped: MappedTable, request: Request) -> Refusal:
    """Make the refusal of a file without these columns. It offers the likeliest settings for them."""
    table, example = mapped.table, f'{lacking[0].name} = "..."'
    advice = (column.advise(table.headings) for column in lacking[::-1] if column.advise)
    refusal = table.refusal(
        Code.MISSING_COLUMN,
        f"has no {' or '.join(column.name for column in lacking)} column; its headings are "
        + quoted_list(filter(None, table.headings), 12),
        next(filter(None, advice), None)
        or f"Add the column, or in a [[sources]] entry name it with `columns = {{ {example} }}` "
        f"or state it with `values = {{ {example} }}`",
    )
    # One column at a time: once it is found, the table may turn out to have a layout that gives the rest.
    column = lacking[0]
    settings = (column.suggest or suggest_column)(column, mapped, request)
    return refusal.offering(settings or {"columns": {column.name: UNKNOWN}})


def suggest_column(column: Column, mapped: MappedTable, request: Request) -> Settings:
    """Return the setting that names the likeliest of the unread columns as ours, or states its value.

    Returns {} if nothing is likely.
    """
    table = mapped.table
    ranked = sorted(
        (rank, position)
        for position in _of_stated_species(column, mapped, request)
        if (rank := _rank(table, position, column, mapped)) is not None
    )
    best = [table.headings[i] for rank, i in ranked if rank[:-1] == ranked[0][0][:-1]]
    if len(best) > 1 and column.type in ("fish", "number", "age"):
        return _settle_tie(column, best)
    if best:
        return {"columns": {column.name: best[0]}}
    value = _value_from_context(column, table, request)
    return {"values": {column.name: value}} if value else {}


def _settle_tie(column: Column, headings: list[str]) -> Settings:
    """Return the setting for several equally likely columns: their sum if they are two halves of a whole.

    Columns that differ only in words of no weight give the first. Otherwise the user has to choose.
    """
    words = list(map(heading_words, headings))
    differing = frozenset.union(*words) - frozenset.intersection(*words)
    if column.type == "fish" and len(words) == 2 and differing in _HALVES:
        return {"columns": {column.name: headings}}
    is_alike = differing <= FILLERS.union(*column.cores) and any(
        core - FILLERS <= words[0] for core in column.cores if core - FILLERS
    )
    return {"columns": {column.name: headings[0] if is_alike else UNKNOWN}}


def _species_in(heading: str) -> list[str]:
    """Return the species that a heading's words name."""
    words = (word for word in sorted(heading_words(heading)) if len(word) > 3 and word.isalpha())
    return list(filter(None, map(known_species, words)))


def _of_stated_species(column: Column, mapped: MappedTable, request: Request) -> list[int]:
    """Return the positions of the unread columns. Of fish of several species, only the stated one's count."""
    species = {i: _species_in(mapped.table.headings[i]) for i in mapped.unread_positions}
    if column.type != "fish" or len(set(chain(*species.values()))) < 2:
        return list(species)
    stated = known_species(request.options.values.get("species", ""))
    return [position for position, named in species.items() if named == [stated]]


def _rank(
    table: Table, position: int, column: Column, mapped: MappedTable
) -> tuple[Any, ...] | None:
    """Return how unlikely a column of the file is to be ours, for sorting; None if it cannot be."""
    heading, cells = table.headings[position], table.cells[position]
    words = heading_words(heading)
    likely = words & set(column.likely.split())
    is_named = any(core <= words for core in column.cores if core - FILLERS)
    foreign = (words & KNOWN) - column.allowed
    if (
        not heading
        or holds_serial_numbers(table, position)
        or words & {*column.never.split(), *(foreign & STATISTICS)}
    ):
        return None
    if column.type == "name":
        if not table.cells.index.is_unique or words & {"comment", "method"}:
            return None
        # Stocks may be numbered. The likeliest names part the rows of a year best.
        when = [mapped.text[n] for n in ("year", "brood_year", "date") if n in mapped.text]
        n_keys = len(set(zip(mapped.beside(position), *when, strict=True)))
        are_names = contents.holds_words(cells)
        is_likely = is_named or (not foreign and n_keys > 0.9 * len(mapped.text))
        if not are_names:
            is_likely = (
                is_named and words <= column.allowed | {"id", "code"} and "fish" not in words
            )
        return (not are_names, -n_keys, len(foreign), not is_named) if is_likely else None
    if column.type == "species":
        return (
            (not is_named,)
            if can_hold(cells, column) and (is_named or contents.holds_words(cells))
            else None
        )
    if not can_hold(cells, column) or (column.type != "year" and contents.holds_years(cells)):
        return None
    if not is_named and (foreign - likely or column.type in ("choice", "age")):
        return None
    if column.type == "year" and not is_named and not contents.holds_years(cells):
        return None
    is_last_word = bool(words & {"total", "final"})
    return not is_named, not words & KNOWN, len(foreign), not is_last_word, len(words - KNOWN)


def _value_from_context(column: Column, table: Table, request: Request) -> str | None:
    """Return a stock, species or choice for the whole file, from its name, title and headings; or None.

    What they do not settle is UNKNOWN, for the user to fill in.
    """
    words = context_words(table, request, table.headings)
    if column.type == "name":
        tokens = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", file_stem(request)))
        proper = [
            token for token in tokens if unknown_words(token) and token.lower() not in _NO_NAMES
        ]
        places = [token for token in tokens if token in proper or heading_words(token) <= PLACES]
        return " ".join(places) if proper else UNKNOWN
    if column.type == "species":
        # Where the columns are of several species, the entry reads the first.
        headed = list(chain(*map(_species_in, table.headings)))
        named = set(chain(*map(_species_in, words)))
        return headed[0] if len(set(headed)) > 1 else named.pop() if len(named) == 1 else UNKNOWN
    if column.type == "choice":
        choices = [choice for choice in column.choices if {choice, f"{choice}s"} & set(words)]
        return choices[0] if len(choices) == 1 else UNKNOWN
    if column.type == "year":
        years = set(filter(is_year, context_words(table, request)))
        return years.pop() if len(years) == 1 else None
    return None
