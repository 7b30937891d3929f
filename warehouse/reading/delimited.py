"""Splits text into rows and cells, by whichever separator makes the best header."""

import csv
import io
import re
from collections import Counter

from warehouse.errors import Refusal
from warehouse.notices import Code
from warehouse.reading import limits
from warehouse.reading.headings import count_known_headings
from warehouse.reading.request import Request
from warehouse.reading.table import Grid

SEPARATORS = (",", ";", "\t", "|", " ")
HEADER_WITHIN_ROWS = 200


def split_text(text: str, request: Request) -> Grid:
    """Split delimited text into rows of cells, working out which separator it uses.

    A first line such as "sep=;" is emptied. Refuses a row that is over the limits, or in which an open
    quotation mark swallows the rows below.
    """
    text = re.sub(r"\r\r\n|\r\n?", "\n", text)
    separator = _choose_separator(text[:200_000], request)
    rows = _split(text, separator, strict=True)
    if rows and rows[0] and rows[0][0].lower().startswith("sep="):
        rows[0] = []
    return Grid(rows, separator, ends_cleanly=text.endswith("\n"))


def _choose_separator(head: str, request: Request) -> str:
    """Return the separator that best splits the text's first lines into known headings and even rows."""
    lines = [line[:20_000] for line in head.split("\n")[:HEADER_WITHIN_ROWS]]
    sample = "\n".join(line for line in lines if not line.startswith(("# ", "#\t")))

    def merit(separator: str) -> tuple[bool, bool, int, int]:
        rows = [row for row in _split(sample, separator, strict=False) if any(row)]
        # A header is as wide as the rows below it; a title split at its spaces is not.
        known = max(
            (
                count_known_headings(row, request)
                for row, below in zip(rows, rows[1:] + rows[-1:], strict=True)
                if len(row) > 1 and len(below) > 1
            ),
            default=0,
        )
        widths = Counter(len(row) for row in rows if len(row) > 1)
        width, regular = (widths.most_common(1) or [(0, 0)])[0]
        is_even = separator != " " and 2 * regular > len(rows)
        # Remarks that are split at their spaces may hold known words, though the true header has none.
        has_header = is_even and any(
            len(row) == width and sum(map(bool, row)) > 2 and not re.search(r"\d", "".join(row))
            for row in rows[:1]
        )
        return known > 0 or has_header, is_even, known, regular

    return max(SEPARATORS, key=merit)


def _split(text: str, separator: str, *, strict: bool) -> list[list[str]]:
    """Return the text's rows of trimmed cells. With `strict`, refuse a malformed or oversized row.

    A space as `separator` matches any run of spaces and tabs.
    """
    if separator == " ":
        text = "\n".join(line.strip() for line in text.replace("\t", " ").split("\n"))
    csv.field_size_limit(limits.IN_MEMORY_BYTES)
    rows: list[list[str]] = []
    for row in csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True):
        while len(row) > limits.COLUMNS and not row[-1]:
            row.pop()
        rows.append([cell.strip() for cell in row])
        if strict:
            _check_row(row, len(rows), separator)
    return rows


def _check_row(row: list[str], number: int, separator: str) -> None:
    """Refuse a row that is too wide, has too long a cell, or has a quoted cell that swallows other rows."""
    limits.check_width(len(row), number)
    limits.check_cells(row, number)
    if "\n" in "".join(row) and any(_swallows_rows(cell, separator, len(row)) for cell in row):
        raise Refusal(
            Code.UNCLEAR_LAYOUT,
            "a quotation mark opens a cell that swallows the rows below it",
            "Close the quotation mark, or delete it",
            row=number,
        )


def _swallows_rows(cell: str, separator: str, width: int) -> bool:
    """Return whether a quoted cell holds further lines that look like rows of data."""
    return separator != " " and any(
        line.count(separator) >= max(width - 1, 1) and re.search(r"\d", line)
        for line in cell.split("\n")[1:]
    )
