"""Series with a row a year, or a day of the month, and a column a month."""

import calendar
import re
from itertools import pairwise

from warehouse.errors import Refusal, quoted
from warehouse.reading.cells.dates import parse_month
from warehouse.reading.cells.words import BLANKS
from warehouse.reading.headings import column_key
from warehouse.reading.layouts.mapping import Cells, stack
from warehouse.reading.request import Request
from warehouse.reading.table import Table

_SEASONS = ["DJF", "JFM", "FMA", "MAM", "AMJ", "MJJ", "JJA", "JAS", "ASO", "SON", "OND", "NDJ"]
_PAIRS = ["DJ", "JF", "FM", "MA", "AM", "MJ", "JJ", "JA", "AS", "SO", "ON", "ND"]
_WATER_YEAR = re.compile(r"water[ _.-]?y(ea)?r|\bwy\b", re.IGNORECASE)
OCTOBER = 10


def middle_month(season: str) -> int | None:
    return _SEASONS.index(season.upper()) + 1 if season.upper() in _SEASONS else None


def _later_month(heading: str) -> int | None:
    """The MEI's DJ or DECJAN is January's value, as NOAA itself files it."""
    key = column_key(heading)
    first, second = parse_month(key[:3]), parse_month(key[3:])
    if first and second == first % 12 + 1:
        return second
    return _PAIRS.index(key.upper()) + 1 if key.upper() in _PAIRS else None


def _numbered_month(heading: str) -> int | None:
    match = re.fullmatch(r"(?:m|x|month)?([0-9]{1,2})", column_key(heading))
    return int(match[1]) if match else None


def month_columns(table: Table) -> dict[int, int]:
    # Numbers and pairs of letters are months only as a full set.
    for reading in (_later_month, _numbered_month):
        months = {i: month for i, h in enumerate(table.headings) if (month := reading(h))}
        if sorted(months.values()) == list(range(1, 13)):
            return months
    months = {
        position: month
        for position, heading in enumerate(table.headings)
        if (month := parse_month(heading) or middle_month(heading))
    }
    return months if len(months) > 1 else {}


def water_year_column(table: Table) -> int | None:
    return next((i for i, h in enumerate(table.headings) if _WATER_YEAR.fullmatch(h)), None)


def stack_months(
    table: Table, named: dict[str, int], months: dict[int, int], request: Request
) -> Cells:
    """A value a calendar year and month, or a value a date where each row is a day."""
    day = table.find("day") if table.has("day") else table.find("dd")
    named = named if day is None or day == named.get("year") else named | {"_day": day}
    cells = stack(table, named, "value", {i: {"month": str(m)} for i, m in months.items()})
    cells.text = cells.text.sort_index(kind="stable")
    if "year" not in named:
        return cells
    # JISAO stars the years that come from another analysis.
    cells.text["year"] = cells.text["year"].str.rstrip("*")
    if opening := _opening_month(cells, list(months.values()), request):
        to_calendar_years(cells, opening)
    if "_day" in named:
        text = cells.text
        fields = text[["year", "month", "_day", "value"]].itertuples(index=False)
        text["date"] = text.pop("year") + "-" + text.pop("month") + "-" + text["_day"]
        cells.text = text[[not pads_month(*row) for row in fields]].copy()
    return cells


def _opening_month(cells: Cells, order: list[int], request: Request) -> int | None:
    """The month that opens a row's year, where that is not the calendar year."""
    heading, table = cells.headings["year"], cells.table
    wraps = sum(a > b for a, b in pairwise(order)) == 1 and order[-1] < order[0]
    if wraps and cells.text["year"].str.fullmatch(r"\d{4}[-/\u2013](\d\d){1,2}").all():
        cells.text["year"] = [str(int(text[:4]) + 1) for text in cells.text["year"]]
        return order[0]
    if _WATER_YEAR.search(heading) or (wraps and _WATER_YEAR.search(table.title)):
        return order[0] if wraps and len(order) == 12 else OCTOBER
    if wraps and order[0] == OCTOBER:
        request.warn(
            f"took {quoted(heading)} as a water year, whose October to December fall in the year "
            'before. Head it "Water year" to confirm that, or put the months in calendar order'
        )
        return OCTOBER
    if wraps:
        raise Refusal(
            "its months run over the new year, and it does not say in which year a row starts",
            "Write each year as a span, such as 2019-20, or put the months in calendar order",
            row=table.header_row,
            column=heading,
        )
    return None


def to_calendar_years(cells: Cells, opening: int) -> None:
    """Such a year is named after the calendar year in which it ends."""

    def calendar_year(year: str, month: str) -> str:
        year = year.lstrip("'").removesuffix(".0")
        number = parse_month(month) or _numbered_month(month.removesuffix(".0")) or 0
        if number < opening or not re.fullmatch(r"[0-9]{1,4}", year):
            return year
        return str((int(year) - 1) % 10 ** len(year)).zfill(len(year))

    cells.text["year"] = list(map(calendar_year, cells.text["year"], cells.text["month"]))


def settle_water_years(cells: Cells) -> None:
    """For a table with a month column, whose year column is headed as a water year."""
    if "month" in cells.headings and _WATER_YEAR.search(cells.headings.get("year", "")):
        to_calendar_years(cells, OCTOBER)


def pads_month(year: str, month: str, day: str, value: str) -> bool:
    try:
        return value.lower() in BLANKS and int(day) > calendar.monthrange(int(year), int(month))[1]
    except (ValueError, OverflowError):
        return False
