"""Tables with a group of columns per stock, species or year, such as "Tern River" over "Esc" and "CV"."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from warehouse.notices import Code
from warehouse.reading.contents import holds_numbers
from warehouse.reading.headings import as_age, as_fish, as_year, column_key
from warehouse.reading.parsers.words import is_blank
from warehouse.reading.request import Request
from warehouse.reading.table import Table
from warehouse.reading.words import KNOWN, PLACES, STATISTICS, heading_words, unknown_words
from warehouse.wording import quoted_list

Groups = dict[int, tuple[str, str]]
"""By position, the label of a column's group and its own heading."""
_NOT_IN_A_NAME = (KNOWN - PLACES) - {
    *("upper", "lower", "of", "fish", "left", "right", "wild", "long", "run", "marine", "inriver")
}


def is_stock_name(label: str) -> bool:
    """Return whether a heading reads like the name of a stock, and not of a measure or a kind of fish."""
    words = heading_words(label)
    if as_fish(label) or as_year(label) or as_age(label) or words & _NOT_IN_A_NAME:
        return False
    is_place = len(words) > 1 and bool(words & PLACES)
    return is_place or any(len(word) > 2 and word.isalpha() for word in unknown_words(label))


def find_stock_columns(table: Table, found: Mapping[str, int]) -> list[int]:
    """Return the positions of the unread columns of numbers whose headings read like names of stocks."""
    return [
        position
        for position in table.free_positions(found)
        if is_stock_name(table.headings[position]) and holds_numbers(table.cells[position])
    ]


def _is_total(label: str) -> bool:
    return bool(heading_words(label) & {"total", "all"})


def _meaning(labels: set[str]) -> str | None:
    """Return whether the labels are all of a "stock", a "species" or a "year", besides totals; or None."""
    labels = {label for label in labels if not _is_total(label)}
    tests = {
        "year": as_year,
        "species": lambda label: "species" in (as_fish(label) or {}),
        "stock": is_stock_name,
    }
    return next(
        (n for n, test in tests.items() if len(labels) > 1 and all(map(test, labels))), None
    )


def find_groups(upper: list[str], lower: list[str]) -> Groups:
    """Return the groups in two rows of headings, where the upper names groups and the lower repeats.

    A label stands over its own column and those up to the next label. Returns {} for any other rows.
    """
    repeated = {key for key, n in Counter(map(column_key, lower)).items() if key and n > 1}
    first = next((i for i, heading in enumerate(lower) if column_key(heading) in repeated), None)
    groups, label = {}, ""
    for position in range(len(lower)) if first else ():
        label = upper[position] if position < len(upper) and upper[position] else label
        if position >= (first or 0) and lower[position]:
            groups[position] = (label, lower[position])
    is_clear = len(set(groups.values())) == len(groups)
    return groups if is_clear and _meaning({label for label, _ in groups.values()}) else {}


def _groups_in_headings(table: Table, request: Request) -> Groups:
    """Return the groups in headings such as "Tern Esc", "Tern CV", "Plover Esc" and "Plover CV"; or {}.

    There are none if the stock is stated or has a column, or if the settings name any of them.
    """
    schema, options = request.schema, request.options
    has_stocks = any(
        schema.column("stock").matches(heading) and not holds_numbers(table.cells[position])
        for position, heading in enumerate(table.headings)
        if position in table.cells
    )
    if "stock" in options.values or has_stocks:
        return {}
    amounts = [column for column in schema.columns if column.type in ("fish", "number")]
    groups = {}
    for position, heading in enumerate(table.headings):
        gaps = list(re.finditer(r"[ _.:-]+", heading[:200]))
        cuts = [(heading[: gap.start()], heading[gap.end() :]) for gap in gaps]
        for name, measure in [*cuts[::-1], *(cut[::-1] for cut in cuts)]:
            is_measure = (
                any(c.matches(measure) for c in amounts) or heading_words(measure) <= STATISTICS
            )
            is_proper = name.istitle() or heading_words(name) & PLACES
            if is_measure and len(name) > 3 and is_proper and is_stock_name(name):
                groups[position] = (name, measure)
                break
    is_named = any(table.headings[i] in options.named_headings for i in groups)
    is_clear = len(set(groups.values())) == len(groups) and not is_named
    measures = Counter(column_key(measure) for _, measure in groups.values())
    return groups if is_clear and max(measures.values(), default=0) > 1 else {}


def stack_groups(table: Table, request: Request) -> Table:
    """Return the table with its groups one below the other, and their labels in a column of their own.

    A group of totals is left out, as are the rows in which a group is blank. A table without groups is
    unchanged.
    """
    may_have_stocks = "stock" in request.schema.names and not request.schema.is_descriptive
    groups = table.groups or (_groups_in_headings(table, request) if may_have_stocks else {})
    if not groups:
        return table
    labels = list(dict.fromkeys(label for label, _ in groups.values()))
    meaning = _meaning(set(labels)) or "stock"
    if totals := list(filter(_is_total, labels)):
        request.note(Code.IGNORED_COLUMNS, f"left out the columns under {quoted_list(totals)}")
    labels = [label for label in labels if label not in totals]
    shared = [i for i in range(len(table.headings)) if i not in groups]
    measures = {column_key(heading): heading for _, heading in reversed(groups.values())}
    keys = list(dict.fromkeys(column_key(heading) for _, heading in groups.values()))
    pieces = []
    for number, label in enumerate(labels):
        own = {column_key(h): table.cells[i] for i, (of, h) in groups.items() if of == label}
        figures = pd.DataFrame(own).reindex(columns=keys, fill_value="")
        name = pd.Series((meaning == "year" and as_year(label)) or label, figures.index)
        piece = pd.concat([table.cells[shared], name, figures], axis=1, ignore_index=True)
        piece = piece[~figures.apply(is_blank).all(axis=1)]
        pieces.append(piece.set_axis(piece.index + number / len(labels)))
    request.note(Code.GUESSED_COLUMN, f"took each of {quoted_list(labels)} as a {meaning}")
    headings = [*(table.headings[i] for i in shared), meaning, *(measures[key] for key in keys)]
    return replace(
        table, headings=headings, cells=pd.concat(pieces).astype(object), units={}, groups={}
    )
