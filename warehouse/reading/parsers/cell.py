"""Parses one cell of one of our columns: its type, then its range."""

import datetime as dt
import re
from dataclasses import dataclass, replace
from typing import Any

from warehouse.names import tidy_name
from warehouse.reading.parsers import dates
from warehouse.reading.parsers.ages import parse_age
from warehouse.reading.parsers.numbers import parse_number
from warehouse.reading.parsers.words import parse_choice, parse_flag
from warehouse.reading.schema import NUMERIC, Column
from warehouse.run_timings import timing_name
from warehouse.species import species_name

MOST_FISH = 1e11


@dataclass(frozen=True)
class Style:
    """How a column writes its values."""

    decimal: str = "."
    date_order: str = "mdy"
    earliest_year: int = 1930
    short_years: bool = False
    whole_ages: bool = False
    counts_from_1970: bool = False
    """Whether a bare number is a day as R counts them, and not as a spreadsheet does."""


def parse_cell(
    text: str, column: Column, style: Style, missing: frozenset[float] = frozenset()
) -> Any:
    """Return the cell's value in the column's type, or raise ValueError if it is invalid or out of range.

    Returns None for a number in `missing`, a flag that says "unknown", or an empty name.
    """
    if column.type in NUMERIC:
        return _parse_numeric(text, column, style, missing)
    match column.type:
        case "species":
            return species_name(text)
        case "run_timing":
            return timing_name(text)
        case "month_day":
            return dates.parse_month_day(text)
        case "choice":
            return parse_choice(text, column.choices)
        case "flag":
            return parse_flag(text)
        case "age":
            return parse_age(re.sub(r"[.,]0+$", "", text) if style.whole_ages else text)
        case "date" if style.counts_from_1970 and text.isdigit():
            return dates.R_DAY_ZERO + dt.timedelta(days=int(text))
        case "date":
            return dates.parse_date(text, style.date_order, style.earliest_year)
        case "partial_date":
            return dates.parse_partial_date(text, style.date_order, style.earliest_year)
        case "code":
            # The PSC format 5.0 writes spaces as ^, and spreadsheets guard text as ="012345".
            code = re.sub(r'^="(.*)"$|^\'', r"\1", text.strip()).replace("^", " ").strip()
            return (column.normalise or str.upper)(code)
    return tidy_name(text) or None


def is_valid(text: str, column: Column, style: Style) -> bool:
    """Return whether a cell gives a value of the column."""
    try:
        return parse_cell(text, column, style) is not None
    except ValueError:
        return False


def _parse_numeric(
    text: str, column: Column, style: Style, missing: frozenset[float]
) -> float | None:
    """Return a cell's number, or None if it is in `missing`. Raise ValueError if invalid or out of range.

    A percentage is divided by the column's `percent_divisor`, and a two-digit year follows `style`.
    """
    text = column.normalise(text) if column.normalise else text
    if text.endswith("%") and column.percent_divisor:
        number = parse_number(text[:-1], style.decimal)
        number = number if number in missing else number / column.percent_divisor
    else:
        number = parse_number(text, style.decimal)
    if number in missing:
        return None
    if column.type == "year":
        if style.short_years:
            return dates.full_year(int(number), style.earliest_year)
        column = replace(column, minimum=dates.EARLIEST, maximum=dates.LATEST)
    if column.type in ("year", "integer"):
        if not number.is_integer() or abs(number) > 1e9:
            raise ValueError("is not a whole number")
        number = int(number)
    if column.minimum is not None and number < column.minimum:
        raise ValueError("is negative" if column.minimum == 0 else f"is below {column.minimum:g}")
    if column.maximum is not None and number > column.maximum:
        raise ValueError(f"is above {column.maximum:g}")
    if column.type == "fish" and abs(number) > MOST_FISH:
        raise ValueError("is more fish than there are")
    return number
