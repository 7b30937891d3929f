"""Finds the table in a grid: its header, and the rows that are titles, notes or footers."""

import re
from dataclasses import replace
from itertools import pairwise

from warehouse.errors import Refusal
from warehouse.notices import Code
from warehouse.reading import sections
from warehouse.reading.delimited import HEADER_WITHIN_ROWS
from warehouse.reading.groups import Groups
from warehouse.reading.headings import column_key, count_known_headings, count_wide_headings
from warehouse.reading.parsers.dates import is_date, is_year
from warehouse.reading.parsers.numbers import is_number
from warehouse.reading.parsers.words import BLANKS
from warehouse.reading.ranges import parse_range
from warehouse.reading.request import Request
from warehouse.reading.sections import Rows, holds_data
from warehouse.reading.table import Grid, Table
from warehouse.wording import counted, listed

_REMARK = re.compile(
    r"#(\s|#|$)|\*+\s|//|(notes?|sources?|data source|citation|contact|disclaimer)\s*:"
    r"|(generated|exported|downloaded|printed|retrieved|last updated)(:| on | by | at | from | \d)",
    re.IGNORECASE,
)


def find_table(grid: Grid, request: Request) -> Table:
    """Find the header and the rows of data, and set aside titles, units, comments and footers.

    What it leaves out is noted. Refuses a grid that is empty or whose layout is unclear, such as one
    with two tables, two rows of headings, or rows of the wrong width.
    """
    grid = _within_range(grid, request)
    rows = {
        n: row
        for n, row in enumerate(grid.rows, 1)
        if any(row) and n not in request.options.skip_rows
    }
    if not rows:
        raise Refusal(Code.NO_DATA, "is empty", "Put the data in it, or take it away")
    header_row = _find_header_row(rows, request)
    groups: Groups = {}
    if grid.separator != " ":
        header_row, groups = sections.join_tiers(rows, header_row, request)
    headings = rows[header_row]
    above = {n: row for n, row in rows.items() if n < header_row}
    body = {
        n: row for n, row in rows.items() if n > header_row and set(map(str.lower, row)) - BLANKS
    }
    if request.options.header_row is None:
        _check_rows_above(above, headings, header_row, request)
    title = "\n".join(" ".join(filter(None, row)) for row in above.values())
    units = _take_units(body, request)
    if grid.separator != " ":
        sections.check_tiers(above | {header_row: headings} | body, header_row, request)
    sections.fill_merged(body, headings, grid, request)
    dropped = _drop_remarks(body, headings, grid, request)
    remarks = {n: " ".join(filter(None, rows[n])) for n in dropped}
    sections.check_one_table(body, headings, request)
    last = next(reversed(body), 0)
    labels = {
        n: text
        for n, text in remarks.items()
        if n < last
        and text in rows[n]
        and re.match(r"[^\w#]*\w", text)
        and not _REMARK.match(text)
        and text not in title.split("\n")
    }
    sections.check_section_titles(labels, body, headings, request)
    if grid.separator in ("\t", " "):
        headings = _with_row_names(headings, body)
    _check_widths(body, headings, grid, request)
    width = len(headings)
    full = {
        n: row if len(row) == width else (row + [""] * width)[:width] for n, row in body.items()
    }
    return replace(
        Table.from_rows(headings, full),
        header_row=header_row,
        separator=grid.separator,
        decimal=None,
        title=title,
        units=units,
        remarks="\n".join(remarks.values()),
        groups=groups,
    )


def _within_range(grid: Grid, request: Request) -> Grid:
    """Return the grid with only the cells of the `range` setting, and those of `header_row` above them."""
    if not request.options.range:
        return grid
    cells = parse_range(request.options.range)
    rows = [
        row[cells.columns] if number in cells.rows or number == request.options.header_row else []
        for number, row in enumerate(grid.rows, 1)
    ]
    if not any(map(any, rows)):
        raise Refusal(Code.UNMATCHED_SETTING, "has nothing within `range`", "Correct `range`")
    left = cells.columns.start
    merged = [
        (top, bottom, position - left) for top, bottom, position in grid.merged if position >= left
    ]
    return replace(grid, rows=rows, merged=merged)


def _find_header_row(rows: Rows, request: Request) -> int:
    """Return the number of the row that `header_row` names, else of the one most like a header.

    Refuses the file if `header_row` names an empty or skipped row.
    """
    if chosen := request.options.header_row:
        if chosen not in rows:
            raise Refusal(
                Code.UNMATCHED_SETTING,
                "is empty, but `header_row` names it",
                "Correct `header_row`",
                row=chosen,
            )
        return chosen
    first = list(rows)[:HEADER_WITHIN_ROWS]
    wide_enough = [n for n in first if sum(map(bool, rows[n])) > 1] or first
    plain = [n for n in wide_enough if not rows[n][0].startswith("# ")] or wide_enough
    plain = [n for n in plain if len(rows[n][0]) < 8 or not is_date(rows[n][0])] or plain
    scores = {n: count_known_headings(rows[n], request) for n in plain}
    most = max(scores.values())
    below = dict(pairwise(first))
    # Among equals: a run of years or ages outweighs a stray word, then the row just above the data.
    return max(
        (n for n in plain if scores[n] == most),
        key=lambda n: (
            max(count_wide_headings(rows[n]), 3) if most else 0,
            not holds_data(rows[n]) and holds_data(rows.get(below.get(n, 0), [])),
            -n,
        ),
    )


def _check_rows_above(above: Rows, headings: list[str], header_row: int, request: Request) -> None:
    """Refuse a row above the header that is as full as it and holds numbers. Warn of a shorter one."""
    filled = sum(map(bool, headings))
    for number, row in above.items():
        full = sum(map(bool, row)) >= max(filled, 3) and len(row) == len(headings)
        if full and sum(map(is_number, row)) > 1 and not row[0].startswith("#"):
            raise Refusal(
                Code.UNCLEAR_LAYOUT,
                f"looks like data, but stands above the header in row {header_row}",
                "Keep one table per file with its header on top, or set `header_row`",
                row=number,
            )
    dated = {n: row for n, row in above.items() if is_year(row[0]) or is_date(row[0])}
    _warn_of_figures(dated, request)


def _warn_of_figures(dropped: Rows, request: Request) -> None:
    """Warn of the rows that were left out as text, although at least half of their words are numbers."""
    numbers = []
    for number, row in dropped.items():
        words = re.findall(r"[^\s,;|#]+", " ".join(row)[:2000])
        n_figures = sum(is_number(word) or is_year(word) or is_date(word) for word in words)
        has_amount = any(is_number(word) and not is_year(word) for word in words)
        if has_amount and n_figures > 1 and 2 * n_figures >= len(words):
            numbers.append(number)
    if numbers:
        request.warn(
            Code.IGNORED_ROWS,
            f"left out rows that hold numbers, but are not laid out as data: {listed(sorted(numbers))}",
            "Write them like the other rows. If they are remarks, list them in `skip_rows`",
        )


def _take_units(body: Rows, request: Request) -> dict[int, str]:
    """Remove from `body` a first row of units, field widths or dashes.

    Returns the units by column position, with a note, or {} if the row was not one of units.
    """
    number = next(iter(body), 0)
    row = body.get(number, [])
    filled = [cell for cell in row if cell]
    if filled and all(re.fullmatch(r"\d+[sdn]|[-=]{3,}", cell) for cell in filled):
        del body[number]
    elif "UTC" in row or (filled and all(re.fullmatch(r"[(\[].*[)\]]", cell) for cell in filled)):
        del body[number]
        request.note(Code.UNITS, f"read row {number} as units")
        return {position: cell.strip("()[]") for position, cell in enumerate(row) if cell}
    return {}


def _drop_remarks(body: Rows, headings: list[str], grid: Grid, request: Request) -> list[int]:
    """Remove repeated headers, comments and footers from `body`, note them, and return their row numbers."""
    header = [column_key(cell) for cell in headings if cell]
    first = next(cell for cell in headings if cell).lower()

    def is_remark(number: int, row: list[str]) -> bool:
        filled = [cell for cell in row if cell]
        if filled[0].lower() == first and [column_key(cell) for cell in filled] == header:
            return True
        if len(filled) == 1 and len(header) > 1 and not holds_data(row):
            return not _continues_column(number, body)
        return bool(_REMARK.match(filled[0])) and (len(filled) < len(header) or not holds_data(row))

    dropped = {number: row for number, row in body.items() if is_remark(number, row)}
    for number in dropped:
        del body[number]
    if not request.schema.is_descriptive:
        while len(body) > 1 and _is_footer(number := next(reversed(body)), body, grid.separator):
            dropped[number] = body.pop(number)
    _warn_of_figures({n: row for n, row in dropped.items() if row != headings}, request)
    if dropped:
        request.note(
            Code.IGNORED_ROWS,
            f"left out {counted(len(dropped), 'row')} of text: {listed(sorted(dropped))}",
        )
    return list(dropped)


def _continues_column(number: int, body: Rows) -> bool:
    """Return whether a row starts as the one before it does, and so is data that has been cut short."""
    start, before = body[number][0], body.get(number - 1)
    return bool(start and before and sum(map(bool, before)) > 1 and before[0].startswith(start))


def _is_footer(number: int, body: Rows, separator: str) -> bool:
    """Return whether a row holds only words: no number, date or blank marker such as NA.

    In a table of numbers split at spaces, any row that does not start with a number or a year is a
    footer. A row of data that has been cut short is never one.
    """
    row = body[number]
    if _continues_column(number, body):
        return False
    start = next(iter(body.values()))[0]
    if separator == " " and (is_number(start) or is_year(start)):
        return not (is_number(row[0]) or is_year(row[0]))
    return not holds_data(row) and not any(cell.lower() in BLANKS for cell in row if cell)


def _with_row_names(headings: list[str], body: Rows) -> list[str]:
    """Return the headings, with a blank one in front if every row starts with an extra cell: 1, 2, 3...

    R's write.table leaves its column of row numbers without a heading.
    """
    numbered = all(
        len(row) == len(headings) + 1 and row[0] == str(i) for i, row in enumerate(body.values(), 1)
    )
    return ["", *headings] if body and numbered else headings


def _is_split_remark(row: list[str], n_headed: int, n_columns: int) -> bool:
    """Return whether a row is too long only because a remark beside the table has separators in it."""
    beside = row[n_headed:]
    remark = [cell for cell in beside if cell]
    is_words = all(re.search(r"[^\W\d]{2}", cell) and not is_number(cell) for cell in remark)
    return (
        n_headed < n_columns and not beside[0] and is_words and len(remark) > len(row) - n_columns
    )


def _check_widths(body: Rows, headings: list[str], grid: Grid, request: Request) -> None:
    """Refuse rows that are longer or shorter than the header, unless the difference is plainly harmless.

    Short rows are accepted, with a warning, if trailing blanks were trimmed throughout or only unknown
    columns are lacking. In text split at spaces, only the last row of a table of months may be short.
    """
    width = max(i for i, heading in enumerate(headings, 1) if heading)
    # Programs pad every row alike, so a longer row in a padded file has been shifted too.
    lengths = {len(row) for row in body.values()}
    for number, row in body.items():
        overflows = any(row[len(headings) :]) or (len(lengths) > 1 and len(row) > len(headings))
        if overflows and _is_split_remark(row, width, len(headings)):
            continue
        if overflows and (any(row[width:]) or len(row) > min(lengths) >= width):
            raise Refusal(
                Code.UNCLEAR_LAYOUT,
                f"has {len(row)} cells, and the header has {len(headings)}",
                'Put quotation marks around a cell that holds the separator, as in "1,234"',
                row=number,
            )
    short = [number for number, row in body.items() if len(row) < width]
    last = next(reversed(body), 0)
    if grid.separator == " ":
        # A table of months ends with the year in progress. Elsewhere, no gap can be placed.
        suspect = [n for n in short if n != last or "dec" not in map(str.lower, headings)]
    else:
        trimmed = len(short) > 1 and all(row[-1] for row in body.values())
        always_short = len(short) == len(body) > 1 and len(lengths) == 1
        spare = all(
            not count_known_headings(headings[len(body[n]) :], request)
            and (n != last or grid.ends_cleanly)
            for n in short
        )
        suspect = [] if trimmed or spare or always_short else short
    if suspect:
        raise Refusal(
            Code.UNCLEAR_LAYOUT,
            f"has {counted(len(body[suspect[0]]), 'cell')}, and the header has {width}",
            "Give the row all its cells, blank where unknown. If the file was cut short, "
            "fetch it again; if the row is a remark, list it in `skip_rows`",
            row=suspect[0],
        )
    if short and grid.separator != " ":
        request.warn(
            Code.TAKEN_AS_MISSING, f"took the missing last cells as blank in rows {listed(short)}"
        )
