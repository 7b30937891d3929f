"""Net passage: fish that went up, less those that came down, whether they are in columns or in rows."""

import re
from dataclasses import replace

import pandas as pd

from warehouse.kinds.weir_counts.rules import sum_by_year
from warehouse.reading.parsers.words import JUVENILES
from warehouse.reading.sums import add_columns
from warehouse.reading.toolkit import (
    Code,
    MappedTable,
    Positions,
    Refusal,
    Request,
    Table,
    as_fish,
    as_setting,
    heading_words,
    holds_numbers,
    is_blank,
    quoted,
    quoted_list,
)
from warehouse.reading.words import FILLERS

_DIRECTION = re.compile(r"(?i)(?<![a-z])(up|down|dn|net)(stream)?(?![a-z])")
_SIGNS = {
    "u": 1,
    "up": 1,
    "upstream": 1,
    "us": 1,
    "d": -1,
    "dn": -1,
    "down": -1,
    "downstream": -1,
    "ds": -1,
}
_SPAWN_AGAIN = ("steelhead", "atlantic", "cutthroat", "dolly varden", "bull trout", "rainbow trout")
_PLAIN = FILLERS | {"up", "down", "net", "daily", "passage"}


def net_columns(table: Table, found: Positions, request: Request) -> tuple[Table, Positions]:
    """Replace each pair of columns such as "Coho up" and "Coho down" with their difference.

    A column of the net passage beside them is used in its place. Nothing changes if a count was found.
    """
    sets: dict[frozenset[str], dict[str, int]] = {}
    for position in table.free_positions(found) if "count" not in found else ():
        words = heading_words(table.headings[position])
        if len(named := words & {"up", "down", "net"}) == 1 and holds_numbers(
            table.cells[position]
        ):
            sets.setdefault(words - _PLAIN, {})[min(named)] = position
    for words, ways in sets.items():
        first = table.headings[next(iter(ways.values()))]
        label = _DIRECTION.sub(" ", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", first)).strip(" _.-()")
        fish = as_fish(label) or {}
        if (words and not fish) or ways.keys() == {"down"} or fish.get("life_stage") in JUVENILES:
            continue
        signs = {ways.get("net", ways.get("up", 0)): 1}
        if "net" not in ways and "down" in ways:
            signs[ways["down"]] = -1
            request.note(
                Code.GUESSED_COLUMN,
                f"took {table.describe(ways['up'])} less {table.describe(ways['down'])} as the net passage",
            )
            species = fish.get("species", request.options.values.get("species", ""))
            _warn_of_kelts(
                [species], f"name only {table.describe(ways['up'])} in `columns`", request
            )
        table, position = add_columns(
            table.using(*set(ways.values()) - set(signs)),
            signs,
            request.schema.column("count"),
            request,
        )
        if words:
            table = replace(
                table,
                headings=[label if i == position else h for i, h in enumerate(table.headings)],
            )
        else:
            found = {**found, "count": position}
    return table, found


def _warn_of_kelts(species: list[str], remedy: str, request: Request) -> None:
    if kelts := [name for name in species if name in _SPAWN_AGAIN]:
        request.warn(
            Code.DOUBTFUL_VALUE,
            f"took {quoted_list(kelts)} that went downstream away from those that went up",
            f"If they are kelts, which have already spawned, {remedy}",
        )


def net_rows(rows: pd.DataFrame, mapped: MappedTable, request: Request) -> pd.DataFrame:
    """Make the counts negative in rows that go downstream, where others of their fish go up.

    Adults that all go downstream stay positive, with a warning. Refuses juveniles that go both ways,
    an unknown direction beside known ones, and a year in which more fish go down than up.
    """
    headings = [
        heading
        for heading, texts in mapped.unread.items()
        if (words := heading_words(heading)) >= {"up", "down"}
        or ("direction" in words and "wind" not in words)
        if texts.str.lower().isin(_SIGNS).any()
    ]
    if not headings:
        return rows
    heading, texts = headings[0], mapped.unread[headings[0]]
    signs = texts.str.lower().map(_SIGNS).where(rows["count"].abs() > 0)
    fish = [rows["stock_key"], rows["species"], rows["life_stage"]]
    is_both = signs.groupby(fish).transform("nunique") > 1
    is_adult = ~rows["life_stage"].isin(JUVENILES)
    if (is_adult & ~is_both & (signs < 0)).any():
        request.warn(
            Code.DOUBTFUL_VALUE,
            f"took fish that {quoted(heading)} shows going downstream as adults going up",
            "State their `life_stage`, or leave them out with `keep`",
        )
    is_odd = signs.isna() & (rows["count"].abs() > 0) & (is_both | ~is_blank(texts))
    if (is_odd := is_odd & (heading not in request.options.keep or is_both)).any() or (
        is_both & ~is_adult
    ).any():
        raise Refusal(
            Code.MIXED_ROWS,
            f"mixes rows of {quoted_list(texts.unique())}, which give no net passage of adults",
            "Correct them, or choose the directions that count with `keep`",
            column=heading,
        ).offering(
            {}
            if (is_both & ~is_adult).any()
            else {"keep": {heading: list(texts[signs.notna()].unique())}}
        )
    if not (is_down := is_both & (signs < 0)).any():
        return rows
    counts = rows["count"].mask(is_down, -rows["count"].abs())
    keep = f"set {as_setting(keep={heading: list(texts[signs > 0].unique())})}"
    mapped.forbid(
        is_down & (sum_by_year(counts, rows) < 0),
        "count",
        "went downstream, in a year when more fish went down than up",
        f"If those are kelts or juveniles, state their `life_stage`, or {keep}",
    )
    request.note(
        Code.GUESSED_COLUMN,
        f"took the fish that {quoted(heading)} shows going down from those going up",
    )
    _warn_of_kelts(list(rows["species"][is_down].unique()), keep, request)
    return rows.assign(count=counts)
