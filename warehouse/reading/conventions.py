"""What no single cell can say: the decimal mark, the order of a date, the missing-value codes.

Each is settled by the settings or by evidence in the file. Without either, the file is refused.
"""

import datetime as dt
import re

import numpy as np
import pandas as pd

from warehouse.errors import quoted
from warehouse.kinds import Column
from warehouse.reading.cells.dates import number_fields, parse_date
from warehouse.reading.cells.numbers import possible_marks
from warehouse.reading.layouts.mapping import Cells
from warehouse.reading.request import Request

COUNT_CODES = (-99, -999, -9999, -99999)
RARE_CODES = (-666, -777, -888, -5555, -6666, -6999, -7777, -7999, -8888, -88.8, -888.8, -32768)
"""Codes that may mean something besides "missing", such as a trace of rain."""
_SERIES_CODES = (
    *COUNT_CODES, *RARE_CODES, -999999, -9.9, -9.99, -99.9, -99.99, -999.9, -999.99, -9999.9, -9999.99,
    99.9, 99.99, 999.9, 999.99, 9999.9, 9999, 99999, 1e20,
)  # fmt: skip


def first_position(cells: Cells, name: str, text: str) -> int:
    return int(np.argmax((cells.text[name] == text).to_numpy()))


def decimal_mark(cells: Cells, columns: list[Column], request: Request) -> str:
    if stated := cells.table.decimal or request.options.decimal:
        return stated
    evidence: dict[str, tuple[Column, str]] = {}
    unclear: list[tuple[Column, str]] = []
    for column in columns:
        for text in cells.text[column.name].unique():
            marks = possible_marks(text) if "." in text or "," in text else ""
            if len(marks) == 1:
                evidence.setdefault(marks, (column, text))
            elif marks:
                unclear.append((column, text))
    if len(evidence) == 2:
        column, text = evidence[","]
        raise cells.refusal(
            first_position(cells, column.name, text), column.name,
            f"{quoted(text)} has a decimal comma, but {quoted(evidence['.'][1])} rules that out",
            "Write all the numbers one way",
        )  # fmt: skip
    if evidence:
        return next(iter(evidence))
    for column, text in unclear:
        if not _is_plainly_english(text, column, cells, request):
            raise cells.refusal(
                first_position(cells, column.name, text), column.name,
                f"{quoted(text)} is ambiguous: its mark may set off thousands or decimals",
                'Say which is the decimal mark with `decimal = "."` or `decimal = ","`',
            )  # fmt: skip
    return "."


def _is_plainly_english(text: str, column: Column, cells: Cells, request: Request) -> bool:
    """Whether 1,234 is surely thousands, or 1.234 surely a decimal."""
    separator = cells.table.separator
    if separator == ";":
        return False
    whole = column.type != "number" and column.name not in request.options.scale
    if "." in text:
        return not whole or column.name in ("estimated_number", "recovered")
    has_small = any(re.fullmatch(r"\d{1,3}", other) for other in cells.text[column.name].unique())
    return separator in (",", "") and (whole or has_small)


def earliest_year(request: Request) -> int:
    """Two-digit years fall in the hundred years from this one."""
    return request.options.earliest_year or dt.date.today().year - 98


def date_order(cells: Cells, name: str, request: Request) -> str:
    if request.options.date_order:
        return request.options.date_order
    fields = {text: f for text in cells.text[name].unique() if (f := number_fields(text))}
    if not fields:
        return "mdy"
    readings = {order: [_date(text, order) for text in fields] for order in ("mdy", "dmy", "ymd")}
    fitting = [order for order, days in readings.items() if all(days)]
    firsts, _, lasts = (set(field) for field in zip(*fields.values(), strict=True))
    if fitting[:-1] and fitting[-1] == "ymd" and len(firsts) >= len(lasts):
        # Year first is rare, and believable only where the last field varies as days do.
        fitting.pop()
    if not fitting:
        return max(readings, key=lambda order: sum(map(bool, readings[order])))
    for other in fitting[1:]:
        for text, one, two in zip(fields, readings[fitting[0]], readings[other], strict=True):
            if one != two:
                raise cells.refusal(
                    first_position(cells, name, text), name,
                    f"the dates are ambiguous: {quoted(text)} may be {one} or {two}",
                    f'Say which with `date_order = "{fitting[0]}"` or `date_order = "{other}"`',
                )  # fmt: skip
    return fitting[0]


def _date(text: str, order: str) -> dt.date | None:
    try:
        return parse_date(text, order)
    except ValueError:
        return None


def missing_codes(values: pd.Series) -> pd.Series:
    """Which of a series' values are codes for "missing".

    An upwelling index really reaches -99, so a code counts only far outside the other values.
    """
    coded = values.isin(_SERIES_CODES)
    real = values[~coded].dropna()
    if real.empty:
        return coded
    reach = np.where(values < 0, real.min(), real.max())
    # A river may really run at 99.9 where it mostly runs higher; -999 and its like never are real.
    return coded & ((reach / values < 0.5) | (values <= -999) & (real.min() > -900))
