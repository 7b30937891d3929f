"""Adds columns of a file together: a list in `columns`, or the parts that a layout finds."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from warehouse.notices import Code
from warehouse.reading.conventions import find_decimal_mark
from warehouse.reading.convert import parse_column
from warehouse.reading.mapping import Positions, require_column, stack
from warehouse.reading.parsers.numbers import write_number
from warehouse.reading.request import Request
from warehouse.reading.schema import Column
from warehouse.reading.table import Table
from warehouse.wording import listed, quoted


def read_numbers(
    table: Table, positions: list[int], column: Column, request: Request
) -> tuple[pd.DataFrame, str]:
    """Return the numbers in these columns by position, parsed as our `column`, and their decimal mark.

    A bad cell refuses the file. `scale` and `values` are not applied.
    """
    mapped = stack(table, {}, column.name, {i: {"part": str(i)} for i in positions})
    options = request.options.model_copy(update={"values": {}})
    request = replace(request, options=options)
    mapped = replace(mapped, decimal=find_decimal_mark(mapped, request))
    numbers = pd.Series(parse_column(mapped, column, request)).to_numpy(
        float, na_value=float("nan")
    )
    by_column = numbers.reshape(len(positions), len(table.cells)).T
    return pd.DataFrame(by_column, table.cells.index, positions), mapped.decimal


def add_numbers(table: Table, heading: str, numbers: pd.Series, decimal: str) -> tuple[Table, int]:
    """Return the table with one more column, which holds the numbers as text, and its position."""
    texts = [
        "" if pd.isna(number) else write_number(number, decimal) for number in numbers.round(9)
    ]
    return table.adding(heading, texts)


def add_columns(
    table: Table, signs: Mapping[int, int], column: Column, request: Request
) -> tuple[Table, int]:
    """Return the table with the sum of some of its columns as one more, and that one's position.

    `signs` has 1 or -1 for each part's position. A blank part adds nothing, with a warning, unless the
    column needs all its parts. The sum is blank if every part is.
    """
    if list(signs.values()) == [1]:
        return table, next(iter(signs))
    parts, decimal = read_numbers(table, list(signs), column, request)
    # What is taken away is taken away once, also where the file has already made it negative.
    signed = pd.concat(
        [parts[i] if sign > 0 else -parts[i].abs() for i, sign in signs.items()], axis=1
    )
    total = signed.sum(axis=1, min_count=1)
    heading = " ".join(f"{'+-'[sign < 0]} {table.headings[i]}" for i, sign in signs.items())
    heading = heading.removeprefix("+ ")
    if (is_short := total.notna() & signed.dropna(axis=1, how="all").isna().any(axis=1)).any():
        outcome = "left the sum unknown" if column.needs_all_parts else "added nothing for it"
        request.warn(
            Code.TAKEN_AS_MISSING,
            f"a part of {quoted(heading, 120)} is blank in rows "
            f"{listed(total.index[is_short].astype(int).unique())}, and {outcome}",
            "Write 0 where there were no fish",
        )
        total = total.mask(is_short & column.needs_all_parts)
    return add_numbers(table.using(*signs), heading, total, decimal)


def add_listed_columns(table: Table, request: Request) -> tuple[Table, Positions]:
    """Add up each list in the `columns` setting. Return the table, and the position of each sum.

    A heading with a minus sign before it is taken away.
    """
    found = {}
    for name, headings in request.options.columns.items():
        if isinstance(headings, list):
            signs = {}
            for heading in headings:
                is_minus = heading.startswith("-") and heading not in table.headings
                signs[require_column(heading[is_minus:], table, "columns")] = -1 if is_minus else 1
            table, found[name] = add_columns(table, signs, request.schema.column(name), request)
    return table, found
