"""Works out `hatchery_fraction` from a share of wild fish, or from spawners that are given by origin."""

import re
from dataclasses import replace
from math import inf, nan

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
    quoted_list,
    rough_numbers,
)

_SPAWNERS = "origin spawners escapement adult"
_ORIGINS = {
    "wild": "wild | nos | w spawners | w escapement",
    "hatchery": "hatchery | hos | h spawners | h escapement",
}
_SAYS_ORIGIN = re.compile(r"(?i)origin|wild|[hn]o[sr]|^w[ _.]")


def add_origin_columns(table: Table, found: Positions, request: Request) -> tuple[Table, Positions]:
    """Return the table and positions with `escapement` and `hatchery_fraction`, if others give them.

    Any two of all spawners, the natural ones, the hatchery ones and a share give the rest.
    """
    options, named = request.options, found.get("hatchery_fraction")
    if named is not None and heading_words(table.headings[named]) & {"wild", "nos"}:
        return _from_wild_share(table, found, named, request)
    if "escapement" in found and _is_of_one_origin(table.headings[found["escapement"]]):
        return table, found
    if "hatchery_fraction" in {
        *options.values,
        *(n for n, heading in options.columns.items() if not heading),
    }:
        return table, found
    shares = find_headed(
        table, found, "share wild | percent wild | share nos | percent nos", _SPAWNERS
    )
    if named is None and len(shares) == 1:
        table, found = _from_wild_share(table, found, shares[0], request)
    origins: dict[str, int] = {}
    for origin, words in _ORIGINS.items():
        positions = [
            i for i in find_headed(table, found, words, _SPAWNERS) if holds_numbers(table.cells[i])
        ]
        origins |= {origin: positions[0]} if len(positions) == 1 else {}
    known = found.keys() & {"escapement", "hatchery_fraction"}
    # "Natural" and "Hatchery" may also say where the fish spawned.
    is_clear = any(_SAYS_ORIGIN.search(table.headings[position]) for position in origins.values())
    if len(known) == 2 or len(origins) + len(known) < 2 or (len(origins) == 1 and not is_clear):
        return table, found
    return _from_spawners(table, found, origins, request, is_clear=is_clear)


def _from_spawners(
    table: Table, found: Positions, origins: Positions, request: Request, *, is_clear: bool
) -> tuple[Table, Positions]:
    """Add the total or the share that the columns of `origins` give. Add nothing if they disagree."""
    column = request.schema.column("escapement")
    positions = {**origins, **({"total": found["escapement"]} if "escapement" in found else {})}
    numbers, decimal = read_numbers(table, list(positions.values()), column, request)
    fish = numbers.set_axis(list(positions), axis=1)
    if len(origins) == 2:
        total = fish["wild"] + fish["hatchery"]
        if "total" in fish and ((total - fish["total"]).abs() > 0.05 * total + 2).mean() > 0.2:
            return table, found
    elif "total" in fish:
        total = fish["total"]
        if (fish[next(iter(origins))] > total + 2).any():
            return table, found
    else:
        position = found["hatchery_fraction"]
        share = _read_shares(table, position, request)[0]
        total = (
            fish["wild"] / (1 - share) if "wild" in fish else fish["hatchery"] / share
        ).replace(inf, nan)
    request.note(
        Code.GUESSED_COLUMN,
        f"took {quoted_list(table.headings[i] for i in origins.values())} as spawners by origin",
        ""
        if is_clear
        else "If the hatchery's fish were not in the river, name the rest as the `escapement` in `columns`",
        Severity.NOTE if is_clear else Severity.WARNING,
    )
    table, found = table.using(*origins.values()), dict(found)
    if "escapement" not in found and len(origins) == 2:
        table, found["escapement"] = add_columns(
            table, dict.fromkeys(origins.values(), 1), column, request
        )
    elif "escapement" not in found:
        table, found["escapement"] = add_numbers(table, "all spawners", total, decimal)
    if "hatchery_fraction" not in found:
        fraction = fish["hatchery"] / total if "hatchery" in fish else 1 - fish["wild"] / total
        table, found["hatchery_fraction"] = add_numbers(
            table, "hatchery_fraction", fraction.replace([inf, -inf], nan).clip(0, 1), decimal
        )
    return table, found


def _is_of_one_origin(heading: str) -> bool:
    words = heading_words(heading)
    return bool(words & {"wild", "nos"}) != bool(words & {"hatchery", "hos"})


def _read_shares(table: Table, position: int, request: Request) -> tuple[pd.Series, str]:
    """Return a column of shares, which may be in percent, as fractions; and its decimal mark."""
    column = replace(request.schema.column("hatchery_fraction"), maximum=100)
    numbers, decimal = read_numbers(table, [position], column, request)
    shares, says_percent = numbers[position], "percent" in heading_words(table.headings[position])
    is_percent = shares.median() > 1 or (shares.max() > 1 and says_percent)
    return shares / 100 if is_percent else shares, decimal


def _from_wild_share(
    table: Table, found: Positions, position: int, request: Request
) -> tuple[Table, Positions]:
    """Add the complement of a share of wild fish, which may be in percent, as `hatchery_fraction`."""
    (shares, decimal), heading = _read_shares(table, position, request), table.headings[position]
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
            rows = rows.assign(hatchery_fraction=hatchery / (hatchery + wild))
            return _without_hatchery_harvest(rows, origins == "hatchery", request)
    return rows


def _without_hatchery_harvest(
    rows: pd.DataFrame, is_hatchery: pd.Series, request: Request
) -> pd.DataFrame:
    """Leave out the harvest of hatchery fish, with a warning, since the marts take a harvest as natural."""
    is_caught = is_hatchery & ((rows["harvest"] > 0) | (rows["run"] > rows["escapement"]))
    if not is_caught.any():
        return rows
    request.warn(
        Code.IGNORED_ROWS,
        "left the hatchery fish that were caught out of the harvest and the run, as they are no recruits",
    )
    return rows.assign(
        harvest=rows["harvest"].mask(is_caught & rows["harvest"].notna(), 0),
        run=rows["run"].mask(is_caught & rows["run"].notna(), rows["escapement"]),
    )


def warn_of_unread_origins(rows: pd.DataFrame, mapped: MappedTable, request: Request) -> None:
    """Warn if no share of hatchery fish was read, although an unread column of numbers names an origin."""
    headings = [
        heading
        for heading, texts in mapped.unread.items()
        if heading_words(heading) & {"wild", "nos", "hatchery", "hos"}
        and (rough_numbers(texts) > 0).any()
    ]
    is_settled = (
        rows["hatchery_fraction"].notna().any() or "hatchery_fraction" in request.options.columns
    )
    if headings and not is_settled and rows["escapement"].notna().any():
        request.warn(
            Code.IGNORED_COLUMNS,
            f"took all the spawners as natural fish, and ignored {quoted_list(headings)}",
            "Give the share from hatcheries as `hatchery_fraction`. If there are none, state 0 in `values`",
        )
