"""Climate and river series: by month, by season, or a column a series."""

import re
from dataclasses import replace
from pathlib import PurePosixPath

from warehouse.errors import Refusal, listed, quoted
from warehouse.reading.cells.dates import is_date
from warehouse.reading.cells.numbers import is_number
from warehouse.reading.cells.words import BLANKS
from warehouse.reading.headings import column_key
from warehouse.reading.layouts.mapping import Cells, pick, stack
from warehouse.reading.layouts.months import (
    middle_month,
    month_columns,
    stack_months,
    water_year_column,
)
from warehouse.reading.layouts.wide import with_whole_dates
from warehouse.reading.request import Request
from warehouse.reading.table import Table
from warehouse.reading.units import split_unit, unit_in_title

_NOT_A_SERIES = re.compile(
    r"(|x|lat(itude)?(dd)?|lon(g|gitude)?(dd)?|station|stationid|site(no|id)?|id|recordid|index"
    r"|row|unnamed\d*|elevation|altitude|zlev|day|hour|minute|.*(flag|flags|qc|attributes))"
)


def name_series(cells: Cells, request: Request, prefix: str = "") -> Cells:
    """Name series that the layout has told apart in `_series`, or that nothing names.

    A stated name replaces the only one, and goes before each of several.
    """
    text, stated = cells.text, request.options.values.get("series")
    parts = text.get("_series")
    if parts is None or (stated and parts.nunique() == 1):
        names = stated or _stem(request.part or request.file_name)
    else:
        names = (f"{stated or prefix}_" if stated or prefix else "") + parts
    if "series" not in text:
        text["series"] = names
    elif parts is not None and parts.nunique() > 1:
        text["series"] = text["series"] + "_" + parts
    return cells


def _stem(file_name: str) -> str:
    name = PurePosixPath(file_name.partition("?")[0] if "://" in file_name else file_name).name
    return re.sub(r"(\.(csv|tsv|txt|dat|data|ascii|php|xlsx?|ods|json|gz|zip))+$", "", name,
                  flags=re.IGNORECASE) or name  # fmt: skip


def by_month(table: Table, found: dict[str, int], request: Request) -> Cells | None:
    """A row a year and a column a month (NCEI, PSL, JISAO, PFEL, lighthouses), or a season."""
    months = month_columns(table)
    if not months or "value" in request.options.columns:
        return None
    if "year" not in found and 0 not in months:
        found["year"] = water_year_column(table) or 0
    found = {name: found[name] for name in ("series", "year", "unit") if name in found}
    cells = stack_months(table, found, months, request)
    if "unit" not in found and (unit := unit_in_title(table.title)):
        cells.text["unit"] = unit
    return name_series(cells, request)


def seasons(table: Table, found: dict[str, int], request: Request) -> Cells | None:
    """The ONI: each three-month mean stands for its middle month."""
    if not table.has("SEAS", "ANOM"):
        return None
    found.setdefault("value", table.positions("ANOM")[0])
    cells = pick(table, found | {"month": table.positions("SEAS")[0]})
    cells.text["month"] = [str(middle_month(text) or text) for text in cells.text["month"]]
    return name_series(cells, request)


def by_series(table: Table, found: dict[str, int], request: Request) -> Cells:
    """A year or date column, beside a value column or one column a series."""
    if "date" in found and "year" in found:
        table = with_whole_dates(table, found["date"], found["year"], found.get("month"))
    elif "date" in found and not any(map(is_date, table.cells[found["date"]])):
        table, found = _years_or_months(table, found)
    if not {"date", "year"} & {*found, *request.options.values}:
        raise Refusal(
            f"has no date or year column; its headings are {listed(map(quoted, table.headings))}",
            'Add one, or name it with `columns = { date = "..." }` or `columns = { year = "..." }`',
            row=table.header_row,
        )
    if "value" in found and "value" not in request.options.columns:
        cells = pick(table, found)
        if "unit" not in found and found["value"] in table.units:
            cells.text["unit"] = table.units[found["value"]]
        return name_series(cells, request)
    chosen = [found.pop("value")] if "value" in found else _numeric_columns(table, found, request)
    if not chosen:
        return pick(table, found)
    spread = {}
    for position in chosen:
        name, unit = split_unit(table.headings[position])
        unit = table.units.get(position, unit)
        spread[position] = {"_series": name} | ({} if "unit" in found else {"unit": unit})
    cells = stack(table, found, "value", spread)
    if chosen == [found.get("date")]:
        cells.text["_day_of_year"] = "yes"
        cells.text["value"] = ""
    return name_series(cells, request)


def _years_or_months(table: Table, found: dict[str, int]) -> tuple[Table, dict[str, int]]:
    """A column headed as a date that holds 2020, 2020-06 or 202006."""
    position = found["date"]
    parts = table.cells[position].str.extract(r"^(\d{4})(?:[-/]?(\d\d?))?$")
    if parts[0].isna().any() or parts[1].notna().nunique() > 1:
        return table, found
    del found["date"]
    cells, width = table.cells.copy(), len(table.headings)
    cells[position] = parts[0]
    if parts[1].notna().any():
        cells[width], found["month"] = parts[1], width
    headings = [*table.headings, table.headings[position]][: cells.shape[1]]
    return replace(table, cells=cells, headings=headings), found | {"year": position}


def _numeric_columns(table: Table, found: dict[str, int], request: Request) -> list[int]:
    chosen, ignored = [], []
    kept_by = set(map(column_key, request.options.keep))
    for position, heading in enumerate(table.headings):
        key = column_key(heading)
        if position in found.values() or key in kept_by or not key:
            continue
        skip = BLANKS | {text.lower() for text in request.options.missing}
        filled = [text for text in table.cells[position] if text.lower() not in skip]
        numeric = 2 * sum(map(is_number, filled)) >= len(filled)
        if numeric and not _NOT_A_SERIES.fullmatch(key):
            chosen.append(position)
        else:
            ignored.append(quoted(heading))
    if ignored:
        request.tell(f"ignored the columns {listed(ignored)}")
    return chosen
