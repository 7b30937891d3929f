"""Leaves out rows: those that `keep` does not want, and totals."""

import re
from collections.abc import Iterable

import pandas as pd

from warehouse.errors import Refusal
from warehouse.names import name_key
from warehouse.notices import Code, Severity
from warehouse.reading.mapping import Positions, require_column
from warehouse.reading.parsers.dates import is_date, is_year
from warehouse.reading.parsers.numbers import is_number, try_number
from warehouse.reading.parsers.words import BLANKS
from warehouse.reading.request import Request
from warehouse.reading.table import Table
from warehouse.wording import counted, listed, quoted, quoted_list

_SUMMARY = re.compile(
    r"\b((sub|grand)?totals?|sums?|averages?|avg|means?|medians?|min(imum)?|max(imum)?)\b",
    re.IGNORECASE,
)
_OUTSIDE_THE_DAYS = re.compile(r"(?i)(before|prior|pre|after|post|through|thru|until)\b|[<>]")
_TOTAL = re.compile(r"(grand |sub-?)?totals?:?", re.IGNORECASE)
_NAMED_TOTAL = re.compile(
    r"(sub-?)?total\b.*|.*\b(sub-?)?totals?[:)]?|all (stocks|rivers|streams|systems|populations)",
    re.IGNORECASE,
)


def _comparable(text: str) -> str | float:
    """Return what a cell is matched by, so that 1, 1.0 and 01 are alike, as are Fall and FALL."""
    number = try_number(text)
    return name_key(text) if number is None else number


def is_among(cells: pd.Series, wanted: Iterable[str]) -> pd.Series:
    """Return which cells match any wanted text, as numbers or as names."""
    accepted = set(map(_comparable, wanted))
    return cells.isin([text for text in cells.unique() if _comparable(text) in accepted])


def apply_keep(table: Table, request: Request) -> Table:
    """Return only the rows that the `keep` setting asks for.

    Refuses the file if it lacks a column that `keep` names, or if no row is left.
    """
    for heading, wanted in request.options.keep.items():
        cells = table.cells[require_column(heading, table, "keep")]
        chosen = is_among(cells, wanted)
        if len(cells) and not chosen.any():
            raise Refusal(
                Code.UNMATCHED_SETTING,
                f"`keep` leaves no rows: it asks for {quoted_list(wanted)}",
                f"Use some of {quoted_list(cells.unique())}",
                column=heading,
            )
        table = table.where(chosen)
    return table


def drop_totals(table: Table, found: Positions, request: Request) -> Table:
    """Return the table without its rows of totals or averages, and note which they were.

    Such a row has "Total" as its stock, species, run or age, or has no date or year and looks like a
    summary. A stock such as "Kodiak total" is left out with a warning, unless all the stocks are named
    so. So is a row such as "Before 1 July", or "Goal" below the table.
    """
    when = next((found[n] for n in ("date", "year", "brood_year", "run_year") if n in found), None)
    extras: dict[float, str] = {}
    totals = pd.Series(False, table.cells.index)
    for name in found.keys() & {"stock", "species", "age", "run_timing"}:
        names = table.cells[found[name]]
        is_total = names.isin(filter(_TOTAL.fullmatch, names.unique()))
        if name == "run_timing":
            # For a stock that is not divided into runs, the total is all there is.
            stocks = [table.cells[found[n]] for n in ("stock", "species") if n in found]
            is_total &= ~is_total.groupby(stocks or (lambda _: 0)).transform("all")
        totals |= is_total
    if "stock" in found:
        names = table.cells[found["stock"]]
        named = [name for name in names[~totals].unique() if name]
        sums = [name for name in named if _NAMED_TOTAL.fullmatch(name)]
        if 0 < len(sums) < len(named):
            totals |= names.isin(sums)
            request.warn(
                Code.IGNORED_ROWS,
                f"left out {quoted_list(sums)} as a total of other stocks",
                "To load one as a stock, choose it with `keep` in an entry of its own",
            )
    if when is not None and len(table.cells):
        times = table.cells[when]
        undated = times.isin(
            [t for t in times.unique() if not (is_number(t) or is_date(t) or is_year(t))]
        )
        if undated.any() and not undated.all():
            dated = table.cells[~undated]
            for number, row in table.cells[undated & ~totals].head(5000).iterrows():
                is_below = int(number) > dated.index.max()
                if _is_summary(row, row[when], dated, below=is_below):
                    totals[number] = True
                elif label := _label_of_extra_row(row, when, dated, below=is_below):
                    extras[number] = label
    _warn_of_extra_rows(table, extras, request)
    if totals.any():
        rows = totals.index[totals].astype(int).unique()
        request.note(
            Code.IGNORED_ROWS, f"left out {counted(len(rows), 'row')} of totals: {listed(rows)}"
        )
    return table.where(~totals & ~totals.index.isin(list(extras)))


def _is_summary(row: pd.Series, time: str, dated: pd.DataFrame, *, below: bool) -> bool:
    """Return whether a row without a date sums up the `dated` ones. `below` means after them all."""
    if time:
        return bool(_SUMMARY.search(time))
    filled = {position: cell for position, cell in row.items() if cell}
    labels = {position: cell for position, cell in filled.items() if not is_number(cell)}
    first = next(iter(filled), None)
    if first in labels and not (dated[first] == labels[first]).any():
        return bool(_SUMMARY.search(labels[first]))
    return below and not labels and all(_adds_up(dated[p], cell) for p, cell in filled.items())


def _label_of_extra_row(
    row: pd.Series, when: int, dated: pd.DataFrame, *, below: bool
) -> str | None:
    """Return the label of an undated row that plainly is no day or year of the table; else None."""
    if time := row[when]:
        is_remark = below and time.lower() not in BLANKS and not re.search(r"\d", time)
        return time if is_remark or _OUTSIDE_THE_DAYS.match(time) else None
    first = next((position for position, cell in row.items() if cell), None)
    if first is None or not below:
        return None
    # Below the table, a label under a column of numbers heads a remark, as does a figure beside it.
    is_label = not is_number(row[first]) and is_number(dated[first].iloc[0])
    return row[first] if is_label or not dated[first].any() else None


def _warn_of_extra_rows(table: Table, extras: dict[float, str], request: Request) -> None:
    """Warn of the rows that have a label in place of their date or year, and say what figures they hold."""
    for label in list(dict.fromkeys(extras.values()))[:20]:
        rows = [number for number, text in extras.items() if text == label]
        cells = table.cells.loc[rows].to_numpy().ravel()
        figures = [number for number in map(try_number, cells) if number is not None]
        request.note(
            Code.IGNORED_ROWS,
            f"left out {quoted(label)} in rows {listed(dict.fromkeys(map(int, rows)))}, which has no "
            "date or year" + f". Its figures add up to {sum(figures):,.12g}" * bool(figures),
            "If they belong to the table, date them. If not, list the row in `skip_rows`"
            * bool(figures),
            Severity.WARNING if figures else Severity.NOTE,
        )


def _adds_up(column: pd.Series, total: str) -> bool:
    """Return whether `total` is a number within 0.5 of the sum of the column's numbers."""
    numbers = [value for value in map(_comparable, column) if isinstance(value, float)]
    stated = _comparable(total)
    return isinstance(stated, float) and bool(numbers) and abs(sum(numbers) - stated) <= 0.5
