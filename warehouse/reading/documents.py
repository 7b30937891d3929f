"""Formats that are not a header over rows: JSON, GHCN-Daily, and bare columns of numbers."""

import calendar
import json
import re
from typing import Any

from warehouse.errors import Refusal
from warehouse.reading import limits
from warehouse.reading.cells.dates import MONTHS
from warehouse.reading.cells.numbers import is_number, parse_number, possible_marks
from warehouse.reading.request import Request
from warehouse.reading.table import Table

_GHCN_LINE = re.compile(r"[A-Z]{2}[A-Z0-9_-]{9}\d{6}[A-Z0-9*]{4}[- \d]{5}", re.ASCII)
_MONTH_HEADINGS = [name for name in MONTHS if len(name) == 3]


def without_html(text: str) -> str:
    """The preformatted text of a web page, on the lines where it stood."""
    if not re.match(r"\s*<(!doctype|html|head|body|pre|\?xml|table|h1|title)", text, re.IGNORECASE):
        return text
    opening = re.search(r"<pre[^<>]{0,200}>", text, re.IGNORECASE)
    if not opening:
        raise Refusal(
            "is a web page, not data", "Download the data file itself, or save the table as CSV"
        )
    closing = text.lower().find("</pre>", opening.end())
    if closing < 0:
        raise Refusal("is a web page that has been cut short", "Download it again")
    return "\n" * text.count("\n", 0, opening.end()) + text[opening.end() : closing] + "\n"


def table_of(text: str, request: Request) -> Table | None:
    start = text.lstrip()[:200]
    if re.match(r'\{\s*["}]|\[\s*[{\]\[]', start):
        return _from_json(text, request)
    if request.kind.name != "environment":
        return None
    return _from_ghcn(text) if _GHCN_LINE.match(start) else _from_bare_numbers(text, request)


def _from_json(text: str, request: Request) -> Table:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise Refusal(f"is not valid JSON ({error})", "Download it again") from None
    records = document
    if isinstance(document, dict):
        fields = {key.lower(): value for key, value in document.items()}
        if isinstance(fields.get("columns"), list) and isinstance(fields.get("data"), list):
            return _from_fish_counts(fields)
        if isinstance(features := fields.get("features"), list):
            records = [f.get("properties") if isinstance(f, dict) else f for f in features]
            if next_page(document):
                request.warn("is one page of a longer reply: the later pages are not in it")
    if not isinstance(records, list) or not all(isinstance(record, dict) for record in records):
        raise Refusal(
            "is JSON, but neither ADF&G Fish Counts, a USGS reply nor a list of records",
            "Save the table as CSV",
        )
    headings = list(dict.fromkeys(key for record in records for key in record))
    limits.check_width(len(headings), 1)
    rows = {n: [_cell(r.get(h), n) for h in headings] for n, r in enumerate(records, 1)}
    return Table.of(headings, rows)


def next_page(document: dict[str, Any]) -> str | None:
    """Where an OGC reply continues."""
    links = document.get("links")
    for link in links if isinstance(links, list) else []:
        if isinstance(link, dict) and link.get("rel") == "next":
            return str(link.get("href"))
    return None


def _from_fish_counts(fields: dict[str, Any]) -> Table:
    headings = [str(heading) for heading in fields["columns"]]
    limits.check_width(len(headings), 1)
    rows = {}
    for number, record in enumerate(fields["data"], 1):
        if not isinstance(record, list) or len(record) != len(headings):
            raise Refusal("does not match the list of COLUMNS", "Download it again", row=number)
        rows[number] = [_cell(value, number) for value in record]
    return Table.of(headings, rows)


def _cell(value: object, row: int) -> str:
    text = "" if value is None else str(value).strip()
    if len(text) > limits.CELL_CHARACTERS:
        raise limits.cell_too_long(row)
    return text.encode("utf-8", "replace").decode()


def _from_ghcn(text: str) -> Table:
    """A line holds an element's month: 31 values, each with three flags."""
    numbers, days = [], []
    for number, line in enumerate(text.splitlines(), 1):
        if not line.strip():
            continue
        if not _GHCN_LINE.match(line) or len(line) < 266 or not "01" <= line[15:17] <= "12":
            raise Refusal("is not a whole line of GHCN-Daily", "Download it again", row=number)
        year, month = line[11:15], line[15:17]
        for day in range(calendar.monthrange(max(int(year), 1), int(month))[1]):
            field = line[21 + 8 * day : 29 + 8 * day].ljust(8)
            if field[:5] != "-9999":
                date = f"{year}-{month}-{day + 1:02}"
                days.append([line[:11], line[17:21], date, field[:5].strip(), field[6].strip()])
                numbers.append(number)
    table = Table.of(["station", "element", "date", "value", "q_flag"], dict(enumerate(days)))
    table.cells.index = numbers
    return table


def _is_year(text: str) -> bool:
    if "." not in possible_marks(text) or len(text) > 20:
        return False
    try:
        year = parse_number(text)
    except ValueError:
        return False
    return year.is_integer() and 1700 <= year <= 2200


def _from_bare_numbers(text: str, request: Request) -> Table | None:
    """Rows that start with a year, under no header: year-value, year-month-value, or 12 months."""
    lines = {
        number: re.split(r"\s*[,;]\s*|\s+" if "." in line else r"\s*;\s*|\s+|,", line.strip())
        for number, line in enumerate(re.split(r"\r\n|\r|\n", text), 1)
        if line.strip() and not line.lstrip().startswith("#")
        and number not in request.options.skip_rows
    }  # fmt: skip
    if not lines or request.options.header_row or not _is_year(next(iter(lines.values()))[0]):
        return None
    missing = None
    first, *rest = lines
    if len(lines[first]) == 2 and rest and len(lines[rest[0]]) == 13:
        lines, missing = _psl_rows(lines)
    headings = {2: ["year", "value"], 3: ["year", "month", "value"], 13: ["year", *_MONTH_HEADINGS]}
    if len(first_row := next(iter(lines.values()))) not in headings:
        return None
    if not all(map(is_number, first_row[:-1])):
        return None
    width, last = len(first_row), next(reversed(lines))
    for number, cells in lines.items():
        if len(cells) != width and not (width == 13 and number == last and len(cells) < 13):
            raise Refusal(
                f"has {len(cells)} values, where the first row has {width}",
                "Complete the row, or list it in `skip_rows`",
                row=number,
            )
        values = [
            "" if missing and _same_number(cell, missing) else cell for cell in cells[1:]
        ]  # fmt: skip
        lines[number] = [cells[0], *values, *[""] * (width - len(cells))]
    return Table.of(headings[width], lines)


def _same_number(one: str, other: str) -> bool:
    try:
        return parse_number(one) == parse_number(other)
    except ValueError:
        return False


def _psl_rows(lines: dict[int, list[str]]) -> tuple[dict[int, list[str]], str]:
    """NOAA PSL's layout: the first and last year, a row a year, the missing code, then prose."""
    first, *rest = lines
    span = lines[first]
    end = next((i for i, number in enumerate(rest) if len(lines[number]) == 1), None)
    if end is None or not _same_number(lines[rest[end - 1]][0], span[1]):
        raise Refusal(
            f"promises the years {span[0]} to {span[1]} and then a missing-value code, "
            "but ends before them",
            "Download it again",
            row=first,
        )
    return {number: lines[number] for number in rest[:end]}, lines[rest[end]][0]
