"""Works out `hatchery_fraction` from a share of wild fish, or from spawners that are given by origin."""

import re
from dataclasses import replace

import pandas as pd

from warehouse.kinds.common.columns import ORIGIN
from warehouse.reading.parsers.cell import Style, is_valid, parse_cell
from warehouse.reading.sums import add_columns, add_numbers, read_numbers
from warehouse.reading.toolkit import (
    Code,
    MappedTable,
    Positions,
    Request,
    Severity,
    Table,
    find_headed,
    heading_words,
    holds_numbers,
)

_SPAWNERS = "origin spawners escapement adult"
_SAYS_ORIGIN = re.compile(r"(?i)origin|wild|[hn]o[sr]")


def add_origin_columns(table: Table, found: Positions, request: Request) -> tuple[Table, Positions]:
    """Return the table and positions with `hatchery_fraction`, if other columns give it, and note how.

    Without a total, the escapement is the sum of the two origins.
    """
    schema, options = request.schema, request.options
    named = found.get("hatchery_fraction")
    if named is not None and heading_words(table.headings[named]) & {"wild", "nos"}:
        return _from_wild_share(table, found, named, request)
    may_add = "hatchery_fraction" not in {*found, *options.columns, *options.values}
    shares = find_headed(
        table, found, "share wild | percent wild | share nos | percent nos", _SPAWNERS
    )
    is_total = "escapement" in found and not _is_of_one_origin(table.headings[found["escapement"]])
    if may_add and len(shares) == 1 and is_total:
        return _from_wild_share(table, found, shares[0], request)
    wild, hatchery = (
        [i for i in find_headed(table, found, words, _SPAWNERS) if holds_numbers(table.cells[i])]
        for words in ("wild | nos", "hatchery | hos")
    )
    if (
        not may_add
        or len(wild) != 1
        or len(hatchery) != 1
        or ("escapement" in found and not is_total)
    ):
        return table, found
    parts, decimal = read_numbers(table, wild + hatchery, schema.column("escapement"), request)
    if not is_total:
        table, total = add_columns(
            table, dict.fromkeys(parts, 1), schema.column("escapement"), request
        )
        found = {**found, "escapement": total}
    else:
        whole = read_numbers(table, [found["escapement"]], schema.column("escapement"), request)[
            0
        ].iloc[:, 0]
        if ((parts.sum(axis=1, skipna=False) - whole).abs() > 0.05 * whole + 2).mean() > 0.2:
            request.warn(
                Code.IGNORED_COLUMNS,
                f"took no share of hatchery fish from {table.describe(wild[0])} and "
                f"{table.describe(hatchery[0])}, since they do not add up to the escapement",
                "Give it in a `hatchery_fraction` column",
            )
            return table, found
    # "Natural" and "Hatchery" may also say where the fish spawned.
    is_clear = any(_SAYS_ORIGIN.search(table.headings[position]) for position in parts)
    request.note(
        Code.GUESSED_COLUMN,
        f"took {table.describe(wild[0])} and {table.describe(hatchery[0])} as the spawners of each origin",
        ""
        if is_clear
        else "If the second never spawned in the river, name the first as the `escapement` in `columns`",
        Severity.NOTE if is_clear else Severity.WARNING,
    )
    fraction = parts[hatchery[0]] / parts.sum(axis=1, skipna=False)
    table, position = add_numbers(
        table.using(*parts), table.headings[hatchery[0]], fraction, decimal
    )
    return table, {**found, "hatchery_fraction": position}


def _is_of_one_origin(heading: str) -> bool:
    words = heading_words(heading)
    return bool(words & {"wild", "nos"}) != bool(words & {"hatchery", "hos"})


def _from_wild_share(
    table: Table, found: Positions, position: int, request: Request
) -> tuple[Table, Positions]:
    """Add the complement of a share of wild fish, which may be in percent, as `hatchery_fraction`."""
    column = replace(request.schema.column("hatchery_fraction"), maximum=100)
    numbers, decimal = read_numbers(table, [position], column, request)
    shares, heading = numbers[position], table.headings[position]
    shares = (
        shares / 100
        if shares.median() > 1 or (shares.max() > 1 and "percent" in heading_words(heading))
        else shares
    )
    request.note(
        Code.GUESSED_COLUMN, f"took the hatchery_fraction as what {table.describe(position)} leaves"
    )
    table, added = add_numbers(
        table.using(position), f"1 - {heading}".replace("%", ""), 1 - shares, decimal
    )
    return table, {**found, "hatchery_fraction": added}


def share_origins(rows: pd.DataFrame, mapped: MappedTable, request: Request) -> pd.DataFrame:
    """Fill in `hatchery_fraction` where a column names the origin of each row's spawners.

    The rows of a year are added up afterwards, as its parts.
    """
    for heading, texts in mapped.unread.items():
        if ORIGIN.matches(heading) and rows["hatchery_fraction"].isna().all():
            valid = [text for text in texts.unique() if is_valid(text, ORIGIN, Style())]
            origins = texts.map({text: parse_cell(text, ORIGIN, Style()) for text in valid})
            key = [rows[name] for name in request.schema.key]
            hatchery, wild = (
                rows["escapement"]
                .where(origins == origin, 0)
                .groupby(key)
                .transform("sum", skipna=False)
                for origin in ("hatchery", "wild")
            )
            return rows.assign(hatchery_fraction=hatchery / (hatchery + wild))
    return rows
