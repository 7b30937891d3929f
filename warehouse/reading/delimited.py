"""Splits text into rows and cells, by whichever separator makes the best header."""

import csv
import io
import re
from collections import Counter

from warehouse.errors import Refusal
from warehouse.reading import limits
from warehouse.reading.headings import header_score
from warehouse.reading.table import Grid
from warehouse.settings.sources import ReadOptions

SEPARATORS = (",", ";", "\t", "|", " ")
HEADER_WITHIN_ROWS = 200


def grid_of(text: str, options: ReadOptions) -> Grid:
    text = re.sub(r"\r\r\n|\r\n?", "\n", text)
    separator = choose_separator(text[:200_000], options)
    rows = _split(text, separator, strict=True)
    if rows and rows[0] and rows[0][0].lower().startswith("sep="):
        rows[0] = []
    return Grid(rows, separator, ends_cleanly=text.endswith("\n"))


def choose_separator(head: str, options: ReadOptions) -> str:
    lines = [line[:20_000] for line in head.split("\n")[:HEADER_WITHIN_ROWS]]
    sample = "\n".join(line for line in lines if not line.startswith(("# ", "#\t")))

    def merit(separator: str) -> tuple[bool, bool, int, int]:
        rows = [row for row in _split(sample, separator, strict=False) if any(row)]
        widths = Counter(len(row) for row in rows)
        # A header is as wide as the rows below it; a title split at its spaces is not.
        known = max(
            (
                header_score(row, options)[0]
                for row, below in zip(rows, rows[1:] + rows[-1:], strict=True)
                if len(row) > 1 and len(below) > 1
            ),
            default=0,
        )
        regular = max((count for width, count in widths.items() if width > 1), default=0)
        return known > 0, separator != " " and 2 * regular > len(rows), known, regular

    return max(SEPARATORS, key=merit)


def _split(text: str, separator: str, *, strict: bool) -> list[list[str]]:
    if separator == " ":
        text = "\n".join(line.strip() for line in text.replace("\t", " ").split("\n"))
    csv.field_size_limit(limits.IN_MEMORY_BYTES)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows: list[list[str]] = []
    for row in reader:
        while len(row) > limits.COLUMNS and not row[-1]:
            row.pop()
        rows.append([cell.strip() for cell in row])
        if strict:
            _check(row, len(rows), separator)
    return rows


def _check(row: list[str], number: int, separator: str) -> None:
    limits.check_width(len(row), number)
    joined = "".join(row)
    if len(joined) > limits.CELL_CHARACTERS and max(map(len, row)) > limits.CELL_CHARACTERS:
        raise limits.cell_too_long(number)
    if "\n" in joined and any(swallows_rows(cell, separator, len(row)) for cell in row):
        raise Refusal(
            "a quotation mark opens a cell that swallows the rows below it",
            "Close the quotation mark, or delete it",
            row=number,
        )


def swallows_rows(cell: str, separator: str, width: int) -> bool:
    return separator != " " and any(
        line.count(separator) >= max(width - 1, 1) and re.search(r"\d", line)
        for line in cell.split("\n")[1:]
    )
