"""Leaves out rows: those that `keep` does not want, and totals."""

import re
from collections.abc import Iterable

import pandas as pd

from warehouse.errors import Refusal
from warehouse.names import name_key
from warehouse.notices import Code
from warehouse.reading.mapping import Positions, require_column
from warehouse.reading.parsers.dates import is_date
from warehouse.reading.parsers.numbers import is_number, try_number
from warehouse.reading.request import Request
from warehouse.reading.table import Table
from warehouse.wording import counted, listed, quoted_list

_SUMMARY = re.compile(
    r"\b((sub|grand)?totals?|sums?|averages?|avg|means?|medians?|min(imum)?|max(imum)?)\b",
    re.IGNORECASE,
)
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

    Such a row has "Total" as its stock, species or age, or has no date or year and looks like a
    summary. A stock such as "Kodiak total" is left out with a warning, unless all the stocks are named
    so.
    """
    when = next((found[n] for n in ("date", "year", "brood_year", "run_year") if n in found), None)
    totals = pd.Series(False, table.cells.index)
    for name in found.keys() & {"stock", "species", "age"}:
        names = table.cells[found[name]]
        totals |= names.isin(filter(_TOTAL.fullmatch, names.unique()))
    if "stock" in found:
        names = table.cells[found["stock"]]
        stocks = [name for name in names[~totals].unique() if name]
        sums = [name for name in stocks if _NAMED_TOTAL.fullmatch(name)]
        if 0 < len(sums) < len(stocks):
            totals |= names.isin(sums)
            request.warn(
                Code.IGNORED_ROWS,
                f"left out {quoted_list(sums)} as a total of other stocks",
                "To load one as a stock, choose it with `keep` in an entry of its own",
            )
    if when is not None and len(table.cells):
        times = table.cells[when]
        undated = times.isin([t for t in times.unique() if not (is_number(t) or is_date(t))])
        if undated.any() and not undated.all():
            dated = table.cells[~undated]
            for number, row in table.cells[undated].head(5000).iterrows():
                if _is_summary(row, row[when], dated, below=number > dated.index[-1]):
                    totals[number] = True
    if totals.any():
        rows = totals.index[totals]
        request.note(
            Code.IGNORED_ROWS, f"left out {counted(len(rows), 'row')} of totals: {listed(rows)}"
        )
    return table.where(~totals)


def _is_summary(row: pd.Series, time: str, dated: pd.DataFrame, *, below: bool) -> bool:
    """Return whether a row without a date sums up the `dated` ones. `below` means after them all."""
    if time:
        return bool(_SUMMARY.search(time))
    filled = {position: cell for position, cell in row.items() if cell}
    labels = {position: cell for position, cell in filled.items() if not is_number(cell)}
    first = next(iter(filled), None)
    if first in labels and not (dated[first] == labels[first]).any():
        # A label under a column of numbers, below the table, heads a summary whatever it says.
        return bool(_SUMMARY.search(labels[first])) or (below and is_number(dated[first].iloc[0]))
    return below and not labels and all(_adds_up(dated[p], cell) for p, cell in filled.items())


def _adds_up(column: pd.Series, total: str) -> bool:
    """Return whether `total` is a number within 0.5 of the sum of the column's numbers."""
    numbers = [value for value in map(_comparable, column) if isinstance(value, float)]
    stated = _comparable(total)
    return isinstance(stated, float) and bool(numbers) and abs(sum(numbers) - stated) <= 0.5
