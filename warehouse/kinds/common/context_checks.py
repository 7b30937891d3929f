"""Checks of the figures that were read against the rest of the file, and against common slips."""

import datetime as dt
import re

import pandas as pd

from warehouse.kinds.common.catches import warn_of_unread_catches
from warehouse.kinds.common.columns import STOCK
from warehouse.reading.toolkit import (
    Code,
    MappedTable,
    Refusal,
    Request,
    Settings,
    as_setting,
    column_key,
    is_blank,
    is_number,
    listed,
    quoted,
    quoted_list,
)

_MULTIPLE = re.compile(
    r"(thousand|million)(s|\b(?! (?!fish|salmon)[a-z]))"
    r"|(?<![\d,])(1,?)?000'?s\b|(?<![\d,])1,?000 fish|[x\u00d7*] ?1[, ]?000"
    r"|[('\u2019](1,?)?000(?!\d)|[x\u00d7] ?10(\^[36]|[³⁶])|^1,?000$",
    re.IGNORECASE,
)
_UNIT = re.compile(r"units?|unitofmeasure|multiplier|scale")
_MEASURE = re.compile(
    r"measure(ment)?(type)?|metric|param(eter)?(name|code|cd)?|variable|element|quantity"
    r"|statistic|characteristic(name)?|(data|value)type|disposition|fate"
)
_PLACE = re.compile(r"(site|station|location|gauge|gage)(id|no|name|number|code)?")
_IDENTIFYING = "series_key stock_key species life_stage origin marked component site"
NINES = (9_999, 99_999, 999_999, 9_999_999)


def _lower_case_labels(texts: pd.Series) -> pd.Series:
    """Return the texts in lower case, with NaN for the blank ones."""
    return texts.str.lower().mask(is_blank(texts))


def _check_multiples(rows: pd.DataFrame, mapped: MappedTable, request: Request) -> None:
    """Refuse counts that a heading or a column of units says are in thousands or millions.

    If only a title, a row of units or a footnote says so, this warns instead. Counts that `scale` names
    are accepted, unless the column of units mixes a multiple with other units.
    """
    table, scale = mapped.table, request.options.scale
    amounts = [name for name in request.schema.fish if name in mapped.text]
    unscaled = [name for name in amounts if name not in scale]

    def scaled(names: list[str], multiple: str) -> Settings:
        factor = 1_000_000 if re.search(r"(?i)million|[6⁶]|000,?000", multiple) else 1000
        return {"scale": dict.fromkeys(names, factor)}

    def remedy(names: list[str], multiple: str) -> str:
        return f"Set {as_setting(**scaled(names, multiple))}, with 1 for a column that is in single fish"

    for name in unscaled:
        if _MULTIPLE.search(heading := mapped.headings.get(name, "")):
            raise table.refusal(
                Code.UNITS, "is not in single fish", remedy([name], heading), heading
            ).offering(scaled([name], heading))
    for heading, texts in mapped.unread.items() if amounts else ():
        if not _UNIT.fullmatch(column_key(heading)):
            continue
        units = _lower_case_labels(texts).dropna().unique()
        multiples = [unit for unit in units if _MULTIPLE.search(unit) or unit == "k"]
        if multiples and len(units) > 1:
            raise Refusal(
                Code.UNITS,
                f"mixes the units {quoted_list(units)}",
                "Give each unit a [[sources]] entry, with its own `keep` and `scale`",
                column=heading,
            )
        if multiples and unscaled:
            raise Refusal(
                Code.UNITS,
                f"gives the figures in {quoted(multiples[0])}",
                remedy(unscaled, multiples[0]),
                column=heading,
            ).offering(scaled(unscaled, multiples[0]))
    lines = [*table.title.split("\n"), *table.units.values(), *table.remarks.split("\n")]
    line = next(filter(_MULTIPLE.search, lines), None)
    if line and (unscaled or not scale):
        request.warn(
            Code.UNITS,
            f"says {quoted(line, 100)}, but its figures were taken as written",
            remedy(unscaled, line) if unscaled else "If the figures are so, set `scale`",
        )
    for name in unscaled if not line and "date" not in request.schema.names else ():
        fish = rows[name][rows[name] > 0]
        if len(fish) > 4 and fish.median() < 20 and (fish % 1 > 0).mean() > 0.7:
            request.warn(
                Code.UNITS,
                f"the figures of {name} are small and have decimals, but were taken as single fish",
                "If they are in thousands or millions, say so in `scale`. If not, set "
                + as_setting(scale={name: 1}),
            )


def _check_mixed_rows(rows: pd.DataFrame, mapped: MappedTable, request: Request) -> None:
    """Refuse an unread column of measures that varies within a stock or series.

    A varying place refuses a series but only warns for a stock, and passes if `repeats` is set. Columns
    that `keep` names are not checked.
    """
    identifying = [rows[name] for name in _IDENTIFYING.split() if name in rows]
    chosen, is_series = set(map(column_key, request.options.keep)), "series" in rows
    for heading, texts in mapped.unread.items():
        key = column_key(heading)
        is_place = _PLACE.fullmatch(key) or (not is_series and STOCK.matches(heading))
        if key in chosen or not (is_place or _MEASURE.fullmatch(key)):
            continue
        labels = _lower_case_labels(texts)
        shown = texts[labels.notna()].unique()
        is_figure = (
            not _PLACE.fullmatch(key) and not key.startswith("param") and all(map(is_number, shown))
        )
        if not len(shown) or is_figure or (is_place and request.options.repeats):
            continue
        if labels.groupby(identifying, dropna=False, observed=True).nunique().max() < 2:
            continue
        problem, keep = f"mixes rows of {quoted_list(shown)}", {"keep": {heading: [shown[0]]}}
        apart = {"columns": {"series" if is_series else "stock": heading}}
        remedy = f"Choose with {as_setting(**keep)}"
        if is_series or is_place:
            remedy += f", or part them with {as_setting(**apart)}"
        if is_series or not is_place:
            raise Refusal(Code.MIXED_ROWS, problem, remedy, column=heading).offering(
                apart if is_series else {}
            )
        request.warn(Code.MIXED_ROWS, f"{quoted(heading)} {problem} in one stock", remedy)


def _check_years_of_dates(rows: pd.DataFrame, mapped: MappedTable, request: Request) -> None:
    """Refuse dates that are over a year from the file's year column, and warn of those one year from it.

    A spreadsheet gives "27-May" the year in which it was typed.
    """
    table = mapped.table
    positions = table.positions("year") + table.positions("yr")
    is_comparable = "date" in mapped.text and table.cells.index.is_unique
    if not positions or not is_comparable or mapped.has_built_dates:
        return
    stated = pd.to_numeric(mapped.beside(positions[0]), errors="coerce")
    gap = (rows["date"].dt.year - stated).abs().where(stated > 1000)
    heading = quoted(table.headings[positions[0]])
    mapped.forbid(
        gap > 1,
        "date",
        f"is not in the year that {heading} gives",
        f"Correct the dates, or write them without a year. If they are right, rename {heading}",
    )
    if (gap == 1).any():
        request.warn(
            Code.DOUBTFUL_VALUE,
            f"the date is a year away from {heading} in rows "
            f"{listed(rows['source_row'][gap == 1].unique())}",
            "The dates were kept: correct them, unless the season runs over the new year",
        )


def check_future_dates(rows: pd.DataFrame, mapped: MappedTable, request: Request) -> None:
    """Refuse a figure that is dated after tomorrow, or after this year. A row without one gets a warning.

    A run year may be the next, since a winter run is named after the year in which it ends.
    """
    tomorrow = pd.Timestamp(dt.date.today() + dt.timedelta(days=1))
    year = tomorrow.year
    limits = {"date": tomorrow, "year": year, "brood_year": year, "run_year": year + 1}
    for name, limit in limits.items():
        if name not in rows or not (ahead := (rows[name] > limit).fillna(False)).any():
            continue
        if (has_figure := ahead & rows[request.schema.values].notna().any(axis=1)).any():
            when = str(rows[name][has_figure].iloc[0]).removesuffix(" 00:00:00")
            remedy = "Correct it. A row for a day or a year that is yet to come must be left blank"
            raise mapped.refusal(
                Code.FUTURE_DATE, has_figure, name, f"{when} is in the future", remedy
            )
        request.warn(
            Code.FUTURE_DATE,
            f"the {name} is in the future in rows {listed(rows['source_row'][ahead])}",
        )


def warn_of_nines(rows: pd.DataFrame, mapped: MappedTable, request: Request) -> None:
    """Warn of counts such as 9999, which may be real but which some agencies write for "missing"."""
    for name in request.schema.fish:
        written = (rows[name] / request.options.scale.get(name, 1)).round(6)
        if (coded := written.isin(NINES)).any():
            codes = listed(f"{code:.0f}" for code in written[coded].unique())
            request.warn(
                Code.DOUBTFUL_VALUE,
                f"took {codes} as fish in the {name} of rows {listed(rows['source_row'][coded])}",
                f"If it means unknown, set {as_setting(missing={name: sorted(set(written[coded]))})}",
            )


TABLE_CHECKS = (_check_multiples, _check_mixed_rows, _check_years_of_dates)
"""For every table that people keep by hand."""
FISH_CHECKS = (warn_of_unread_catches, check_future_dates, warn_of_nines)
"""For tables of numbers of fish."""
FISH_TABLE_CHECKS = TABLE_CHECKS + FISH_CHECKS
