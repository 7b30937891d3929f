"""Series with no header: each row is a year and a value; a year, month and value; or 12 months."""

import re

from warehouse.reading.parsers.dates import MONTHS, split_year_mark
from warehouse.reading.toolkit import Code, Refusal, Request, Table, is_number, try_number

Lines = dict[int, list[str]]
"""The cells of each line, by its number in the file."""
_YEARS = range(1700, 2201)
_HEADINGS_BY_WIDTH = {
    2: ["year", "value"],
    3: ["year", "month", "value"],
    13: ["year", *(name for name in MONTHS if len(name) == 3)],
}


def read_bare_numbers(text: str, request: Request) -> Table | None:
    """Return the table in headerless rows of 2, 3 or 13 numbers that start with a year; else None.

    Refuses the file if a later row has another width.
    """
    lines = split_lines(text, request)
    return tabulate(lines) if lines and not has_title(lines) else None


def has_title(lines: Lines) -> bool:
    """Return whether the first line has two cells and the second has 13: a year and twelve months."""
    return [len(cells) for cells in lines.values()][:2] == [2, 13]


def split_lines(text: str, request: Request) -> Lines:
    """Return each line's cells by line number, without blank lines, comments or `skip_rows`.

    Returns {} if the first of those lines does not start with a year, or if `header_row` is set.
    """
    lines: Lines = {}
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text), 1):
        line = line.strip()
        if line and not line.startswith("#") and number not in request.options.skip_rows:
            cells = re.split(r"\s*[,;]\s*|\s+" if "." in line else r"\s*;\s*|\s+|,", line)
            cells[0] = split_year_mark(cells[0])[0]
            if not lines and (request.options.header_row or try_number(cells[0]) not in _YEARS):
                break
            lines[number] = cells
    return lines


def tabulate(lines: Lines, missing: float | None = None) -> Table | None:
    """Return the lines as a table with headings chosen by their width, and the `missing` code blanked.

    Returns None unless the first line is 2, 3 or 13 numbers. A line of another width refuses the file,
    except for a short last row in a table of months.
    """
    first_row, last = next(iter(lines.values())), max(lines)
    width, rows = len(first_row), {}
    if width not in _HEADINGS_BY_WIDTH or not all(map(is_number, first_row[:-1])):
        return None
    for number, (year, *values) in lines.items():
        n_lacking = width - 1 - len(values)
        # The last row of a table of months may be the year in progress.
        if n_lacking and not (width == 13 and number == last and n_lacking > 0):
            raise Refusal(
                Code.UNCLEAR_LAYOUT,
                f"has {len(values) + 1} values, where the first row has {width}",
                "Complete the row, or list it in `skip_rows`",
                row=number,
            )
        if missing is not None:
            values = ["" if try_number(text) == missing else text for text in values]
        rows[number] = [year, *values, *[""] * n_lacking]
    return Table.from_rows(_HEADINGS_BY_WIDTH[width], rows)
