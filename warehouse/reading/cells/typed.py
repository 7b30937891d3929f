"""One cell of one of our columns: its type, then its range."""

import re
from dataclasses import dataclass, replace
from typing import Any

from warehouse.kinds import NUMERIC, Column
from warehouse.names import tidy_name
from warehouse.reading.cells import dates
from warehouse.reading.cells.ages import parse_age
from warehouse.reading.cells.numbers import parse_number
from warehouse.reading.cells.words import parse_choice, parse_flag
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


def parse_cell(
    text: str, column: Column, style: Style, missing: frozenset[float] = frozenset()
) -> Any:
    if column.type in NUMERIC:
        return _number(text, column, style, missing)
    match column.type:
        case "species":
            return species_name(text)
        case "choice":
            return parse_choice(text, column.choices)
        case "flag":
            return parse_flag(text)
        case "age":
            return parse_age(re.sub(r"[.,]0+$", "", text) if style.whole_ages else text)
        case "date":
            return dates.parse_date(text, style.date_order, style.earliest_year)
        case "partial_date":
            return dates.parse_partial_date(text, style.date_order, style.earliest_year)
        case "code":
            return _code(text, column)
    return tidy_name(text) or None


def _code(text: str, column: Column) -> str:
    # Format 5.0 writes the spaces in a code as ^, and spreadsheets guard text as ="012345".
    code = re.sub(r'^="(.*)"$|^\'', r"\1", text.strip()).replace("^", " ").strip()
    if column.name.startswith("tag_code"):
        if re.fullmatch(r"\d[.,]\d+E\+\d+", code, re.IGNORECASE):
            raise ValueError("is a tag code that a spreadsheet has rounded beyond repair")
        code = re.sub(r"^(\d+)\.0$", r"\1", code)
    return code.replace(",", ".") if column.name == "format_version" else code.upper()


def _number(text: str, column: Column, style: Style, missing: frozenset[float]) -> float | None:
    if column.name == "month" and (month := dates.parse_month(text)):
        return month
    if text.endswith("%") and column.name in ("harvest_rate", "cv", "value"):
        number = parse_number(text[:-1], style.decimal)
        # Ages are scaled to one anyway, and a series keeps the figure as written.
        number = number if column.name == "value" else number / 100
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
    check_range(number, column)
    return number


def check_range(number: float, column: Column) -> None:
    if column.minimum is not None and number < column.minimum:
        raise ValueError("is negative" if column.minimum == 0 else f"is below {column.minimum:g}")
    if column.maximum is not None and number > column.maximum:
        raise ValueError(f"is above {column.maximum:g}")
    if column.type == "fish" and abs(number) > MOST_FISH:
        raise ValueError("is more fish than there are")
