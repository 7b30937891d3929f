"""Counts in a wide table, which has one column per year or per species."""

import re
from collections.abc import Collection

from warehouse.reading.toolkit import (
    Code,
    MappedTable,
    Positions,
    Request,
    Table,
    as_fish,
    as_year,
    is_blank,
    quoted,
    quoted_list,
    stack,
)
from warehouse.species import known_species


def read_year_columns(table: Table, found: Positions, request: Request) -> MappedTable | None:
    """Read a table that has one row per stock and one column per year, without its blank cells.

    Returns None if no heading is a year, or if a year or count column was found. Other columns are
    reported as ignored.
    """
    years = find_year_columns(table)
    if not years or "year" in found or _count_column(request) in found:
        return None
    report_ignored(table, {*found.values(), *years}, request)
    return drop_blanks(stack(table, found, _count_column(request), years))


def read_species_columns(table: Table, found: Positions, request: Request) -> MappedTable | None:
    """Read a table that has one row per year and one column per species, without its blank cells.

    Returns None if no heading is a species, or if a species or count column was found. Other columns
    are reported as ignored.
    """
    species = find_species_columns(table, found, request)
    return drop_blanks(stack(table, found, _count_column(request), species)) if species else None


def _count_column(request: Request) -> str:
    """Return the name of the input kind's first column of fish."""
    return next(column.name for column in request.schema.columns if column.type == "fish")


def find_year_columns(table: Table) -> dict[int, dict[str, str]]:
    """Return `{position: {"year": "2003"}}` for each column whose heading is a year."""
    return {i: {"year": year} for i, h in enumerate(table.headings) if (year := as_year(h))}


def find_species_columns(
    table: Table, found: Positions, request: Request
) -> dict[int, dict[str, str]]:
    """Return the species, life stage and origin of each column such as "Wild coho jacks", by position.

    Returns {} if a species or count column was found. A column of one origin is left out if the species
    has a column for all origins. A kind without life stages takes only adults, and refuses any other
    column of one origin. Columns that are left out are reported.
    """
    if "species" in found or _count_column(request) in found:
        return {}
    named = {
        position: dict(fish)
        for position, heading in enumerate(table.headings)
        if position not in found.values() and "species" in (fish := as_fish(heading) or {})
    }
    meanings = {}
    for position, fish in named.items():
        whole = {name: word for name, word in fish.items() if name != "origin"}
        if "origin" in fish and whole in named.values():
            continue  # They are among the fish of the species' own column.
        if "life_stage" in request.schema.names:
            meanings[position] = fish
        elif fish.pop("life_stage", "adult") == "adult":
            if "origin" in fish:
                heading = table.headings[position]
                raise table.refusal(
                    Code.UNCLEAR_COLUMN,
                    "is the fish of one origin, and escapement has no origins",
                    "Add a column for the species as a whole, or choose with "
                    f"`columns = {{ escapement = {quoted(heading)} }}` and state the species",
                    heading,
                )
            meanings[position] = fish
    if meanings:
        report_ignored(table, {*found.values(), *meanings}, request)
    return meanings


def report_ignored(table: Table, used: Collection[int | None], request: Request) -> None:
    """Record a note that names the columns not in `used`, or a warning for those that look like counts."""
    others = [h for i, h in enumerate(table.headings) if h and i not in used]
    likely = [
        heading
        for heading in others
        if re.fullmatch(r"\d{4}(\D{1,15}|[-/]\d+)", heading)
        or any(map(known_species, re.findall(r"[^\W\d_]{4,}", heading)))
    ]
    if likely:
        request.warn(
            Code.IGNORED_COLUMNS,
            f"ignored the columns {quoted_list(likely)}, which look like counts",
            "To load one, head it with its year or its species alone",
        )
    if rest := [heading for heading in others if heading not in likely]:
        request.note(Code.IGNORED_COLUMNS, f"ignored the columns {quoted_list(rest)}")


def drop_blanks(mapped: MappedTable) -> MappedTable:
    """Drop the stacked rows whose cell is blank, since it only fills out the wide table."""
    return mapped.take(~is_blank(mapped.text[mapped.stacked]))
