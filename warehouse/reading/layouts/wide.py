"""Counts spread over a column a year or a column a species."""

import re
from dataclasses import replace

from warehouse.errors import Refusal, listed, quoted
from warehouse.reading.cells.dates import (
    DAY_NUMBERS,
    MONTHS,
    is_date,
    parse_date,
    parse_month,
    split_time,
    with_year,
)
from warehouse.reading.cells.words import BLANKS
from warehouse.reading.headings import as_fish, as_year
from warehouse.reading.layouts.mapping import Cells, pick, stack
from warehouse.reading.layouts.selection import without_totals
from warehouse.reading.request import Request
from warehouse.reading.table import Table
from warehouse.species import known_species


def _amount(request: Request) -> str:
    return "escapement" if request.kind.name == "escapement" else "count"


def _year_columns(table: Table) -> dict[int, str]:
    return {i: year for i, heading in enumerate(table.headings) if (year := as_year(heading))}


def _tell_ignored(table: Table, used: set[int], request: Request) -> None:
    others = [h for i, h in enumerate(table.headings) if h and i not in used]
    likely = [
        heading
        for heading in others
        if re.fullmatch(r"\d{4}(\D{1,15}|[-/]\d+)", heading)
        or any(map(known_species, re.findall(r"[^\W\d_]{4,}", heading)))
    ]
    if likely:
        request.warn(
            f"ignored the columns {listed(map(quoted, likely))}, which look like counts. "
            "To load one, head it with its year or its species alone"
        )
    if rest := [quoted(heading) for heading in others if heading not in likely]:
        request.tell(f"ignored the columns {listed(rest)}")


def without_blanks(cells: Cells) -> Cells:
    """A wide sheet's blank only fills out the rectangle: it is no row."""
    cells.text = cells.text[~cells.text[cells.stacked].str.lower().isin(BLANKS)].copy()
    return cells


def days_by_year(table: Table, found: dict[str, int], request: Request) -> Cells | None:
    """A row a day of the season, and a column a year."""
    years = _year_columns(table)
    if not years or "count" in found:
        return None
    if "date" not in found and 0 not in years and any(map(is_date, table.cells[0])):
        found["date"] = 0
        table = without_totals(table, found, request)
    month = table.find("month")
    _tell_ignored(table, {*found.values(), *years, *([] if month is None else [month])}, request)
    if "date" in found and month is not None:
        table = _with_months(table, found["date"], month)
    cells = stack(table, found, "count", {i: {"_year": year} for i, year in years.items()})
    if "date" in found:
        is_leap_day = cells.text["date"].str.contains(r"(?i)^(?:29.feb|feb\w*.29|0?2.29)|-02-29")
        cells.text = cells.text[~(is_leap_day & cells.text["count"].str.lower().isin(BLANKS))]
    cells = _within_seasons(cells)
    if "date" in found:
        pairs = zip(cells.text["date"], cells.text["_year"], strict=True)
        cells.text["date"] = [with_year(_without_year(day), year) for day, year in pairs]
    return cells


def _within_seasons(cells: Cells) -> Cells:
    """A blank between two counts is a day that was not counted. Beyond them it is out of season."""
    text = cells.text.reset_index(drop=True)
    is_count = ~text["count"].str.lower().isin(BLANKS)
    seasons = is_count.groupby([text[name] for name in text if name not in ("date", "count")])
    inside = (seasons.cumsum() > 0) & (seasons.cumsum() - is_count < seasons.transform("sum"))
    cells.text = cells.text[inside.to_numpy()].copy()
    return cells


def _with_months(table: Table, day: int, month: int) -> Table:
    """The table with its days of the month written as "27-May"."""
    names = {str(number): name for name, number in MONTHS.items() if len(name) == 3}
    cells = table.cells.copy()
    cells[day] = [
        f"{d}-{names.get(m.lstrip('0'), m)}" if d.isdigit() and len(d) < 3 and m else d
        for d, m in zip(cells[day], cells[month], strict=True)
    ]
    return replace(table, cells=cells)


def _without_year(day: str) -> str:
    """A spreadsheet gives "27-May" the year in which it was typed. The column's year is meant."""
    day = split_time(day)[0]
    if re.fullmatch(r"\d{5}|\d{4}-\d\d-\d\d", day) and is_date(day):
        return f"{parse_date(day):%d-%b}"
    return re.sub(r"(?<=\w)[-/. ,]+\d{4}$", "", day)


def by_year(table: Table, found: dict[str, int], request: Request) -> Cells | None:
    """A row a stock, and a column a year."""
    years = _year_columns(table)
    if not years or "year" in found or _amount(request) in found:
        return None
    _tell_ignored(table, {*found.values(), *years}, request)
    spread = {position: {"year": year} for position, year in years.items()}
    return without_blanks(stack(table, found, _amount(request), spread))


def by_species(table: Table, found: dict[str, int], request: Request) -> Cells | None:
    """A column a species, perhaps with a life stage or an origin: "Wild coho jacks"."""
    if "species" in found or _amount(request) in found:
        return None
    named = {
        position: dict(fish)
        for position, heading in enumerate(table.headings)
        if position not in found.values() and "species" in (fish := as_fish(heading) or {})
    }
    spread = {}
    for position, fish in named.items():
        whole = {name: word for name, word in fish.items() if name != "origin"}
        if "origin" in fish and whole in named.values():
            continue  # They are among the fish of the species' own column.
        if "life_stage" in request.kind.names:
            spread[position] = fish
        elif fish.pop("life_stage", "adult") == "adult":
            if "origin" in fish:
                heading = table.headings[position]
                raise Refusal(
                    "is the fish of one origin, and escapement has no origins",
                    "Add a column for the species as a whole, or choose with "
                    f"`columns = {{ escapement = {quoted(heading)} }}` and state the species",
                    row=table.header_row,
                    column=heading,
                )
            spread[position] = fish
    if not spread:
        return None
    _tell_ignored(table, {*found.values(), *spread}, request)
    table, found = _joined_date(table, found)
    cells = stack(table, found, _amount(request), spread)
    if "date" not in found:
        return without_blanks(cells)
    cells.text["_year"] = cells.text["date"].map(_year_of)
    return _within_seasons(cells)


def _year_of(day: str) -> str:
    """The year as written, which is enough to tell seasons apart."""
    match = re.search(r"(?<!\d)(?:1[89]|2[01])\d\d(?=\d{4}|\D|$)|(?<=\D)\d\d$", split_time(day)[0])
    return match[0] if match else ""


def split_date(table: Table, found: dict[str, int], request: Request) -> Cells:
    """A tidy table, whose date may be spread over year, month and day columns."""
    return pick(*_joined_date(table, found))


def _joined_date(table: Table, found: dict[str, int]) -> tuple[Table, dict[str, int]]:
    year = table.find("year") if table.has("year") else table.find("yr")
    if "date" not in found or year is None:
        return table, found
    return with_whole_dates(table, found["date"], year, table.find("month")), found


def with_whole_dates(table: Table, day: int, year: int, month: int | None) -> Table:
    """The table with its `day` column completed from its year and month columns."""
    days, years = table.cells[day], table.cells[year]
    if month is not None and all(text.isdigit() and len(text) < 3 for text in days if text):
        months = [parse_month(text) or text for text in table.cells[month]]
        whole = [f"{y}-{m}-{d}" if d else "" for y, m, d in zip(years, months, days, strict=True)]
    else:
        whole = [with_year(d, y) for d, y in zip(days, years, strict=True)]
    if whole and all(text.isdigit() and len(text) < 4 for text in whole):
        raise Refusal(
            "holds day numbers, not dates",
            f"{DAY_NUMBERS}. For days of the month, add a month column",
            column=table.headings[day],
        )
    cells = table.cells.copy()
    cells[day] = whole
    return replace(table, cells=cells)
