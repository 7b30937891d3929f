"""The `range` setting, and the letters that spreadsheets give to columns."""

import re
from dataclasses import dataclass

_RANGE = re.compile(r"\$?([A-Z]{0,3})\$?(\d{0,7}):\$?([A-Z]{0,3})\$?(\d{0,7})", re.ASCII)


def column_letters(position: int) -> str:
    """Return a spreadsheet's name for the column at this position: A for 0, and AA for 26."""
    before, last = divmod(position, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def column_position(letters: str) -> int:
    """Return the position of the column that a spreadsheet gives these letters: 0 for A."""
    return sum((ord(c) - 64) * 26**i for i, c in enumerate(reversed(letters))) - 1


@dataclass(frozen=True)
class CellRange:
    """A rectangle of cells."""

    columns: slice
    rows: range
    """By their numbers, from 1."""


def parse_range(text: str) -> CellRange:
    """Return the cells of "A2:D400", or of an open form such as "A:D" or "A2:D"; or raise ValueError."""
    if (match := _RANGE.fullmatch(text.strip().upper())) and any(match.groups()):
        left, top, right, bottom = match.groups()
        columns = slice(column_position(left or "A"), column_position(right or "ZZZ") + 1)
        rows = range(int(top or 1), int(bottom or 10**9) + 1)
        if columns.start < columns.stop and rows and rows.start > 0:
            return CellRange(columns, rows)
    raise ValueError('write the first cell and then the last, as in "A2:D400".')
