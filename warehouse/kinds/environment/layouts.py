"""Climate and river series, with one column per month or one column per series."""

import re
from dataclasses import replace
from pathlib import PurePosixPath

import pandas as pd

from warehouse.kinds.common.days_by_year import stack_days_by_year
from warehouse.kinds.common.split_dates import complete_dates, find_day_of_year
from warehouse.kinds.environment.months import (
    WATER_YEAR,
    find_month_columns,
    resolve_water_years,
    stack_months,
)
from warehouse.kinds.environment.units import split_unit, unit_in_title
from warehouse.reading.contents import holds_dates
from warehouse.reading.parsers.dates import is_date
from warehouse.reading.parsers.words import BLANKS
from warehouse.reading.suggestions import suggest_column
from warehouse.reading.toolkit import (
    Code,
    MappedTable,
    Positions,
    Request,
    Table,
    column_key,
    is_number,
    pick,
    quoted,
    quoted_list,
    stack,
)

_NOT_A_SERIES = re.compile(
    r"(|x|lat(itude)?(dd)?|lon(g|gitude)?(dd)?|station|stationid|site(no|id)?|id|recordid|index"
    r"|row|unnamed\d*|elevation|altitude|zlev|day|hour|minute|.*(flag|flags|qc|attributes))"
)


_COPY_MARKS = re.compile(
    r"(?i)^(copy (\(\d\d?\) )?of )+|( ?\(\d\d?\)|[ _-]+\(?copy( ?\d\d?)?\)?)+$"
)
"""What a browser or a file manager adds to the name of a second copy."""


def name_series(mapped: MappedTable, request: Request) -> MappedTable:
    """Fill in `series`: from the working column `quantity`, else the settings or the file's name.

    A name in the settings replaces the only quantity, and goes before each of several. If the file has
    its own series column, that is kept, with the quantity added if there are several.
    """
    stated, quantities = request.options.values.get("series"), mapped.text.get("quantity")
    if "series" in mapped.text:
        has_several = quantities is not None and quantities.nunique() > 1
        return (
            mapped.assign(series=mapped.text["series"] + "_" + quantities)
            if has_several
            else mapped
        )
    if quantities is None or (stated and quantities.nunique() == 1):
        return mapped.assign(series=stated or _name_after_file(request))
    return mapped.assign(series=f"{stated}_" + quantities if stated else quantities)


def _name_after_file(request: Request) -> str:
    """Return the series' name that a file's name gives. `flow (1).csv` gives flow, with a note."""
    stem = _file_stem(request.place.part or request.place.file)
    name = _COPY_MARKS.sub("", stem) or stem
    if name != stem:
        request.note(
            Code.REPAIRED,
            f"is named like a copy, so it was taken as more of the series {quoted(name)}",
            'If it is another series, rename the file, or set `values = { series = "..." }`',
        )
    return name


def _file_stem(file_name: str) -> str:
    """Return the name of a file or address without its folders, query or data extensions such as .csv.gz."""
    name = PurePosixPath(file_name.partition("?")[0] if "://" in file_name else file_name).name
    return (
        re.sub(r"(?i)(\.(csv|tsv|txt|dat|data|ascii|php|xlsx?|ods|json|gz|zip))+$", "", name)
        or name
    )


def read_month_columns(table: Table, found: Positions, request: Request) -> MappedTable | None:
    """Read a table that has one row per year, and one column per month or season.

    Returns None if it has no such columns, or if the settings name the value column. Without a year
    heading, the first column is the year. Without a unit column, any unit in the title is used.
    """
    months = find_month_columns(table)
    if not months or "value" in request.options.columns:
        return None
    found = {name: found[name] for name in ("series", "year", "unit") if name in found}
    if "year" not in found and 0 not in months:
        found["year"] = next(
            (i for i, h in enumerate(table.headings) if WATER_YEAR.fullmatch(h)), 0
        )
    mapped = stack_months(table, found, months, request)
    if "unit" not in found and (unit := unit_in_title(table.title)):
        mapped = mapped.assign(unit=unit)
    return name_series(mapped, request)


def read_year_columns(table: Table, found: Positions, request: Request) -> MappedTable | None:
    """Read one series that has a row per day of the year and a column per year; else return None."""
    if "year" in found or not holds_dates(table.cells[found.get("date", 0)]):
        return None
    mapped = stack_days_by_year(table, found, "value", request)
    return mapped and name_series(mapped, request)


def read_series_columns(table: Table, found: Positions, request: Request) -> MappedTable:
    """Read a table that has a year or a date, beside a value column or one column per series.

    Water years with a month column become calendar years. Refuses a table that has no year or date.
    """
    has_year = "year" in {*found, *request.options.values}
    if "date" not in found and has_year and (day := find_day_of_year(table, found)) is not None:
        # With one row per year, a day of the year is a series, such as the day on which the ice went out.
        is_daily = "year" not in found or table.cells[found["year"]].value_counts().median() > 20
        found = {**found, "date": day} if is_daily else found
    if "date" in found and not has_year and not any(map(is_date, table.cells[found["date"]])):
        table, found = _split_years_and_months(table, found)
    if not has_year and not found.keys() & {"date", "year"}:
        columns = map(request.schema.column, ("date", "year"))
        suggestions = (suggest_column(column, pick(table, found), request) for column in columns)
        raise table.refusal(
            Code.MISSING_COLUMN,
            f"has no date or year column; its headings are {quoted_list(table.headings)}",
            'Add one, or name it with `columns = { date = "..." }` or `columns = { year = "..." }`',
        ).offering(next(filter(None, suggestions), {}))
    mapped = complete_dates(_map_values(table, dict(found), request), request)
    mapped = resolve_water_years(mapped)
    return name_series(mapped, request) if "value" in mapped.text else mapped


def _map_values(table: Table, found: dict[str, int], request: Request) -> MappedTable:
    """Take the value column. Without one, stack every column of numbers as a series.

    Units come from the row of units or the headings, unless there is a unit column. If the date column
    is named as the value, the value is its day of the year. May remove "value" from `found`.
    """
    if "value" in found and "value" not in request.options.columns:
        mapped, unit = pick(table, found), table.units.get(found["value"])
        return mapped if "unit" in found or unit is None else mapped.assign(unit=unit)
    chosen = [found.pop("value")] if "value" in found else _numeric_columns(table, found, request)
    if not chosen:
        return pick(table, found)
    meanings = {}
    for position in chosen:
        name, unit = split_unit(table.headings[position])
        meanings[position] = {"quantity": name}
        if "unit" not in found:
            meanings[position]["unit"] = table.units.get(position, unit)
    mapped = stack(table, found, "value", meanings)
    if chosen == [found.get("date")]:
        return replace(mapped.assign(value=""), rules=(_take_day_of_year,))
    return mapped


def _take_day_of_year(rows: pd.DataFrame, mapped: MappedTable, request: Request) -> pd.DataFrame:
    """Return the rows with each date's day of the year as the value."""
    return rows.assign(value=rows["date"].dt.day_of_year.astype(float), unit="day of year")


def _split_years_and_months(table: Table, found: Positions) -> tuple[Table, Positions]:
    """Turn a date column that holds 2020, 2020-06 or 202006 into a year and perhaps a month column.

    Returns the new table and positions. Both are unchanged unless all the cells are years, or all
    months.
    """
    position, width = found["date"], len(table.headings)
    parts = table.cells[position].str.extract(r"^(\d{4})(?:[-/]?(\d\d?))?$")
    if parts[0].isna().any() or parts[1].notna().nunique() > 1:
        return table, found
    found = {name: i for name, i in found.items() if name != "date"} | {"year": position}
    table = table.with_column(position, parts[0])
    if parts[1].isna().all():
        return table, found
    headings = [*table.headings, table.headings[position]]
    return replace(table.with_column(width, parts[1]), headings=headings), found | {"month": width}


def _numeric_columns(table: Table, found: Positions, request: Request) -> list[int]:
    """Return the positions of the unmatched columns in which at least half the filled cells are numbers.

    Coordinates, ids, flags and the columns that `keep` names are left out.
    """
    chosen = []
    kept_by = set(map(column_key, request.options.keep))
    skip = BLANKS | {text.lower() for text in request.options.missing_codes("value")}
    for position in table.free_positions(found):
        key = column_key(table.headings[position])
        filled = [text for text in table.cells[position] if text.lower() not in skip]
        is_numeric = 2 * sum(map(is_number, filled)) >= len(filled)
        if is_numeric and key not in kept_by and not _NOT_A_SERIES.fullmatch(key):
            chosen.append(position)
    return chosen
