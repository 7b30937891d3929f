"""Series with one column per month, and one row per year or per day of the month."""

import calendar
import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from warehouse.reading.parsers.dates import parse_month, split_year_mark
from warehouse.reading.parsers.words import BLANKS
from warehouse.reading.toolkit import (
    Code,
    MappedTable,
    Positions,
    Request,
    Table,
    column_key,
    quoted,
    stack,
)

_SEASONS = ["DJF", "JFM", "FMA", "MAM", "AMJ", "MJJ", "JJA", "JAS", "ASO", "SON", "OND", "NDJ"]
_PAIRS = ["DJ", "JF", "FM", "MA", "AM", "MJ", "JJ", "JA", "AS", "SO", "ON", "ND"]
WATER_YEAR = re.compile(r"water[ _.-]?y(ea)?r|\bwy\b", re.IGNORECASE)
OCTOBER = 10


def middle_month(season: str) -> int | None:
    """Return the middle month of a season such as DJF, or None if the text is no such season."""
    return _SEASONS.index(season.upper()) + 1 if season.upper() in _SEASONS else None


def _later_month(heading: str) -> int | None:
    """Return the later month of a pair such as DJ or DECJAN, or None for any other heading.

    A two-month index is stored under its later month.
    """
    key = column_key(heading)
    first, second = parse_month(key[:3]), parse_month(key[3:])
    if first and second == first % 12 + 1:
        return second
    return _PAIRS.index(key.upper()) + 1 if key.upper() in _PAIRS else None


def _numbered_month(heading: str) -> int | None:
    """Return the number in a heading such as "3", "M03" or "month3", or None. It may be above 12."""
    match = re.fullmatch(r"(?:m|x|month)?([0-9]{1,2})", column_key(heading))
    return int(match[1]) if match else None


def find_month_columns(table: Table) -> dict[int, int]:
    """Return the month of each column that is headed by one, by position; {} if there are fewer than two.

    A season such as DJF counts as its middle month. Numbers, and pairs such as DJ, count only if all
    twelve are there.
    """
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


def stack_months(
    table: Table, found: Positions, months: dict[int, int], request: Request
) -> MappedTable:
    """Stack the columns of months as `value`. `months` gives the month of each, by position.

    If `found` has a year, each row gets a calendar year and a month, or a date if the table has a day
    column. Months that run over the new year may give a warning or a refusal.
    """
    day = table.find("day", "dd")
    if day is not None and day != found.get("year"):
        found = {**found, "day": day}
    mapped = in_file_order(
        stack(table, found, "value", {i: {"month": str(m)} for i, m in months.items()})
    )
    if "year" not in found:
        return mapped
    # Some tables star the years that come from another analysis.
    mapped = mapped.assign(year=mapped.text["year"].map(lambda text: split_year_mark(text)[0]))
    mapped = _resolve_year_spans(mapped, list(months.values()), request)
    return build_dates(mapped) if "day" in found else mapped


def in_file_order(mapped: MappedTable) -> MappedTable:
    """Sort stacked rows by the row of the file that they came from."""
    return mapped.take(mapped.text.index.argsort(kind="stable"))


def build_dates(mapped: MappedTable) -> MappedTable:
    """Replace the year, month and day with a date. Blank days that the month lacks are dropped."""
    year, month, day, value = (mapped.text[name] for name in ("year", "month", "day", "value"))
    text = mapped.text.drop(columns=["year", "month"]).assign(date=year + "-" + month + "-" + day)
    is_padding = np.array(list(map(_pads_month, year, month, day, value)), dtype=bool)
    return replace(mapped, text=text, has_built_dates=True).take(~is_padding)


def _resolve_year_spans(mapped: MappedTable, order: list[int], request: Request) -> MappedTable:
    """Give each month its calendar year, where a row is a water year or another span of two years.

    `order` is the months as the columns give them. If they run over the new year and the file does not
    say how, a start in October is taken as a water year with a warning, and any other is refused.
    """
    heading, years = mapped.headings["year"], mapped.text["year"]
    wraps = sum(a > b for a, b in pairwise(order)) == 1 and order[-1] < order[0]
    if wraps and years.str.fullmatch(r"\d{4}[-/\u2013](\d\d){1,2}").all():
        last_years = [str(int(text[:4]) + 1) for text in years]
        return to_calendar_years(mapped.assign(year=last_years), order[0])
    if WATER_YEAR.search(heading) or (wraps and WATER_YEAR.search(mapped.table.title)):
        return to_calendar_years(mapped, order[0] if wraps and len(order) == 12 else OCTOBER)
    if not wraps:
        return mapped
    if order[0] != OCTOBER:
        raise mapped.table.refusal(
            Code.UNCLEAR_NOTATION,
            "its months run over the new year, and it does not say in which year a row starts",
            "Write each year as a span, such as 2019-20, or put the months in calendar order",
            heading,
        )
    request.warn(
        Code.UNCLEAR_NOTATION,
        f"took {quoted(heading)} as a water year, whose October to December fall in the year before",
        'Head it "Water year" to confirm that, or put the months in calendar order',
    )
    return to_calendar_years(mapped)


def resolve_water_years(mapped: MappedTable) -> MappedTable:
    """Give calendar years to a table that has a month column, if its years are headed as water years."""
    is_water_year = "month" in mapped.headings and WATER_YEAR.search(
        mapped.headings.get("year", "")
    )
    return to_calendar_years(mapped) if is_water_year else mapped


def to_calendar_years(mapped: MappedTable, opening: int = OCTOBER) -> MappedTable:
    """Subtract one from the year of each row whose month is `opening` or later.

    A span of two years, such as a water year, is named for the year in which it ends.
    """

    def calendar_year(year: str, month: str) -> str:
        year = year.lstrip("'").removesuffix(".0")
        number = parse_month(month) or _numbered_month(month.removesuffix(".0")) or 0
        if number < opening or not re.fullmatch(r"[0-9]{1,4}", year):
            return year
        return str((int(year) - 1) % 10 ** len(year)).zfill(len(year))

    return mapped.assign(year=list(map(calendar_year, mapped.text["year"], mapped.text["month"])))


def _pads_month(year: str, month: str, day: str, value: str) -> bool:
    """Return whether the value is blank and its day is past the end of the month, such as 30 February."""
    try:
        return value.lower() in BLANKS and int(day) > calendar.monthrange(int(year), int(month))[1]
    except (ValueError, OverflowError):
        return False
