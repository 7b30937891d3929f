"""Dates that lack their year or their month, which other columns or the settings give."""

import datetime as dt
import re
from dataclasses import replace

import pandas as pd

from warehouse.reading.contents import holds_years, mostly
from warehouse.reading.context import context_words
from warehouse.reading.options import UNKNOWN
from warehouse.reading.parsers.dates import (
    closing_year,
    is_date,
    is_year,
    parse_month,
    split_year_mark,
    try_date,
    with_year,
)
from warehouse.reading.toolkit import (
    Code,
    MappedTable,
    Positions,
    Refusal,
    Request,
    Table,
    as_setting,
    find_headed,
    heading_words,
    is_blank,
    quoted,
)

_DAY_NUMBER = re.compile(r"(\d{1,3})(\.0+)?", re.ASCII)
_LABELS = ("stock", "species", "life_stage", "origin", "marked", "run_timing", "series", "quantity")
_MID_YEAR = 7


def find_day_of_year(table: Table, found: Positions) -> int | None:
    """Return the position of a column such as "DOY" or "Julian day", or None if there is none."""
    positions = find_headed(table, found, "doy | day year", "day date")
    return next((i for i in positions if mostly(table.cells[i], _DAY_NUMBER.fullmatch)), None)


def find_date_parts(table: Table, found: Positions) -> Positions:
    """Return `found` with any `year` and `month` columns, and with the day of the year if it has no date."""
    if "date" not in found and (day := find_day_of_year(table, found)) is not None:
        found = {**found, "date": day}
    years = find_headed(table, found, "year | season", "return run calendar sample survey trap")
    years = [i for i in years if holds_years(table.cells[i])]
    parts = {
        "year": table.find("year", "yr") if table.has("year") or len(years) != 1 else years[0],
        "month": table.find("month", "mon", "mo", "mm"),
    }
    return {**{name: i for name, i in parts.items() if i is not None}, **found}


def complete_dates(mapped: MappedTable, request: Request) -> MappedTable:
    """Make whole dates of days such as "27-May", days of the month, and days of the year.

    The year and the month come from the working columns `year` and `month`, or else from `values`.
    Whole dates are unchanged. Refuses the file if the year or the month is needed, and is not given.
    """
    if "date" not in mapped.text or mapped.text.empty:
        return mapped
    days = mapped.text["date"]
    written = days[~is_blank(days)].unique()
    are_numbers = len(written) > 0 and all(map(_DAY_NUMBER.fullmatch, written))
    lacking = [day for day in written if with_year(day, "2000") != day]
    if not are_numbers and not lacking:
        return mapped
    if are_numbers and (numbers := _days_of_year(mapped, request)) is not None:
        years = _given(mapped, "year", request)
        dates = list(map(_add_days, years, numbers))
        return replace(mapped.assign(date=dates), has_built_dates=True)
    if are_numbers:
        months = _given(mapped, "month", request)
        days = pd.Series(list(map(_join_month, days, months)), days.index)
    elif 2 * len(lacking) < len(written) and "year" not in {*mapped.text, *request.options.values}:
        return mapped  # These few are slips, and are refused as cells.
    years = _calendar_years(mapped, days, _given(mapped, "year", request), request)
    return replace(
        mapped.assign(date=list(map(with_year, days, years))), has_built_dates=are_numbers
    )


def _given(mapped: MappedTable, name: str, request: Request) -> pd.Series:
    """Return each row's `year` or `month`, or refuse the file if it has none and `values` states none."""
    stated = request.options.values.get(name, "")
    if name in mapped.text:
        return mapped.text[name].mask(is_blank(mapped.text[name]).to_numpy(), stated)
    is_valid = is_year(stated) if name == "year" else _month_number(stated) is not None
    if is_valid:
        return pd.Series(stated, mapped.text.index)
    if stated:
        raise Refusal(Code.BAD_VALUE, f"{quoted(stated)} is not a {name}", "Correct it in `values`")
    words = context_words(mapped.table, request)
    named = set(filter(is_year, words)) if name == "year" else set(filter(parse_month, words))
    settings = {"values": {name: named.pop() if len(named) == 1 else UNKNOWN}}
    raise Refusal(
        Code.UNCLEAR_NOTATION,
        f"holds days without a {name}",
        f"Add a {name} column, or state it with {as_setting(**settings)}",
        column=mapped.headings.get("date"),
    ).offering(settings)


def _days_of_year(mapped: MappedTable, request: Request) -> pd.Series | None:
    """Return the column of dates if its numbers are days of the year, and None if of the month.

    Numbers above 31 may as well count from the first day of a run. They refuse the file unless the
    heading or the `columns` setting confirms them.
    """
    days, heading = mapped.text["date"], mapped.headings["date"]
    words, numbers = heading_words(heading), pd.to_numeric(days, errors="coerce")
    if words & {"doy", "year"} or (numbers.max() > 31 and "date" in request.options.columns):
        return days
    if numbers.max() <= 31 or "month" in mapped.text:
        return None
    settings = {"columns": {"date": heading}}
    raise Refusal(
        Code.UNCLEAR_NOTATION,
        "holds day numbers, not dates",
        f"Give dates. If 1 January is day 1, confirm that with {as_setting(**settings)}"
        if numbers.min() > 1
        else 'Give dates. If 1 January is day 1, head the column "Day of year"',
        column=heading,
    ).offering(settings if numbers.min() > 1 else {})


def _add_days(year: str, day: str) -> str:
    """Return the date of a day of the year, or the text as it is if it is none. Days may run past 366."""
    year, number = split_year_mark(year)[0].removesuffix(".0"), _DAY_NUMBER.fullmatch(day)
    if not number or not year.isdigit() or not is_year(year) or not 0 < int(number[1]) < 732:
        return day
    return str(dt.date(int(year), 1, 1) + dt.timedelta(days=int(number[1]) - 1))


def _month_number(text: str) -> int | None:
    number = _DAY_NUMBER.fullmatch(text)
    return int(number[1]) if number and 1 <= int(number[1]) <= 12 else parse_month(text)


def _join_month(day: str, month: str) -> str:
    """Return a day of the month and its month as "27-May"."""
    if not (number := _DAY_NUMBER.fullmatch(day)):
        return day
    known = _month_number(month)
    return f"{number[1]}-{dt.date(2000, known, 1):%b}" if known else f"{day} of month {month}"


def _calendar_years(
    mapped: MappedTable, days: pd.Series, years: pd.Series, request: Request
) -> list[str]:
    """Return the calendar year of each day, where a season runs over New Year or is written as "2022-23".

    A year in `values` is that in which the season ends. A file's own plain years do not say whether
    the season starts or ends in them, and refuse it.
    """
    order = request.options.date_order or (
        "mdy"
        if all(try_date(with_year(d, "2000"), "mdy") for d in days.unique() if is_date(d))
        else "dmy"
    )
    parsed = {
        d: try_date(with_year(d, "2000"), order) for d in days.unique() if with_year(d, "2000") != d
    }
    rows = mapped.text.filter(_LABELS).reset_index(drop=True)
    rows["year"] = [split_year_mark(year)[0].removesuffix(".0") for year in years]
    seasons = rows.groupby(list(rows), sort=False).ngroup()
    months = pd.Series(
        [date.month if (date := parsed.get(day)) else None for day in days], dtype=float
    )
    written = years_of = rows["year"]
    for _, season in months.dropna().groupby(seasons):
        falls = season.diff()[season.diff() < 0]
        # One step back, from autumn to winter or spring, is New Year. Several mean that it is unsorted.
        wraps = len(falls) == 1 and falls.iloc[0] <= -6 and season.iloc[-1] <= season.iloc[0]
        year = written[season.index[0]]
        closing = closing_year(year) or (year if wraps and is_year(year) else None)
        if not closing:
            continue
        if closing == year and "year" in mapped.text:
            raise Refusal(
                Code.UNCLEAR_NOTATION,
                f"the days of {year} run over New Year, and it does not say in which year they start",
                f"Write the season as a span, such as {int(year) - 1}-{year[2:]}, or give whole dates",
                row=int(mapped.text.index[falls.index[0]]),
            )
        request.note(
            Code.UNCLEAR_NOTATION, "gave the days before New Year the year before the season's end"
        )
        is_before = season.index < falls.index[0] if wraps else season >= _MID_YEAR
        years_of = years_of.mask(seasons == seasons[season.index[0]], closing)
        years_of[season.index[is_before]] = str(int(closing) - 1)
    return list(years_of)
