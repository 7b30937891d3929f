"""Text cells to typed values. Each distinct text is parsed once."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from warehouse.errors import Refusal, counted, listed, quoted
from warehouse.kinds import NUMERIC, Column
from warehouse.names import tidy_name
from warehouse.reading import conventions, corrections
from warehouse.reading.cells import dates
from warehouse.reading.cells.typed import Style, parse_cell
from warehouse.reading.cells.words import BLANK_NAMES, BLANKS
from warehouse.reading.decode import GUESSED, looks_misread
from warehouse.reading.layouts.mapping import Cells
from warehouse.reading.request import Request

_DTYPES = {"integer": "Int32", "double": "float64", "boolean": "boolean", "date": "datetime64[s]"}


@dataclass
class Converted:
    rows: pd.DataFrame
    corrected: list[corrections.Applied]


def convert(cells: Cells, request: Request) -> Converted:
    """Rows in the kind's columns, with `source_row`. `cells` keeps the same rows as they do."""
    kind = request.kind
    numeric = [c for c in kind.columns if c.type in NUMERIC and c.name in cells.text]
    decimal = cells.decimal = conventions.decimal_mark(cells, numeric, request)
    rows = pd.DataFrame({"source_row": cells.text.index.to_numpy(dtype="int32")})

    def parse(columns: list[Column]) -> None:
        for column in columns:
            rows[column.name] = _column(cells, column, decimal, request)

    # Keys come first, so that a correction can replace a value that would not parse.
    parse([column for column in kind.columns if column.name in kind.given_key])
    for year, years_later in request.options.shift.items():
        rows[year] += years_later
    corrections.rename(rows, request)
    edits = corrections.prepare(rows, cells, request)
    rows = edits.rows
    parse([column for column in kind.columns if column.name not in kind.given_key])
    if "_recruits" in cells.text:
        rows["recruits"] = cells.text["_recruits"].to_numpy()
    for name, factor in request.options.scale.items():
        rows[name] = (rows[name] * factor).round(9)
    edits.finish()
    return Converted(rows[["source_row", *kind.names]], edits.applied)


def mapped(values: pd.Series, function: Callable[[Any], Any], dtype: str) -> Any:
    """`function` of each value, as an array, calling it once for each distinct one."""
    codes, distinct = pd.factorize(values)
    results = pd.Series([function(value) for value in distinct] + [None], dtype=object)
    return results.astype(dtype).array.take(codes)


def _column(cells: Cells, column: Column, decimal: str, request: Request) -> Any:
    dtype = "category" if column.type == "code" else _DTYPES.get(column.sql_type, "str")
    if column.name in cells.text and column.type == "id":
        return _ids(cells, column)
    fallback = _stated(column, request)
    if column.name not in cells.text:
        return mapped(pd.Series(np.zeros(len(cells.text), "int8")), lambda _: fallback, dtype)
    style = _style(cells, column, decimal, request)
    blanks = BLANK_NAMES if column.type in ("name", "code") else BLANKS
    blanks |= {text.lower() for text in request.options.missing}
    codes = _missing_numbers(column, request)
    coded = []
    if column.maximum is not None and column.name in request.options.scale:
        column = replace(column, maximum=column.maximum / request.options.scale[column.name])

    def parse(text: str) -> Any:
        try:
            if text.strip().lower() not in blanks:
                value = parse_cell(text, column, style, codes)
                if value is not None:
                    return value
                coded.append(text)
            if column.filled and fallback is None:
                raise ValueError("is blank, but every row needs it")
        except ValueError as error:
            position = conventions.first_position(cells, column.name, text)
            problem = f"{quoted(text) if text else 'the cell'} {error}"
            raise cells.refusal(position, column.name, problem, _remedy(column, text)) from None
        return fallback

    values = mapped(cells.text[column.name], parse, dtype)
    if coded and column.type in NUMERIC:
        count = int(cells.text[column.name].isin(coded).sum())
        request.tell(
            f"took {listed(coded)} as missing in {counted(count, 'cell')} of {column.name}"
        )
    if column.type == "name":
        _check_encoding(cells, column, request)
    return values


def _missing_numbers(column: Column, request: Request) -> frozenset[float]:
    stated = [float(t) for t in request.options.missing if re.fullmatch(r"-?\d+(\.\d+)?", t)]
    # A longitude may be -99; a series' codes depend on its other values, and are found later.
    is_amount = column.type == "fish" or (column.minimum is not None and column.minimum >= 0)
    return frozenset([*stated, *(conventions.COUNT_CODES if is_amount else ())])


def _stated(column: Column, request: Request) -> Any:
    text = request.options.values.get(column.name, column.default)
    try:
        return None if text is None else parse_cell(text, column, Style())
    except ValueError as error:
        raise Refusal(
            f"{quoted(text)}, stated as the {column.name}, {error}", "Correct it in `values`"
        ) from None


def _ids(cells: Cells, column: Column) -> Any:
    """Ids are nearly all distinct, and need no parsing."""
    ids = cells.text[column.name].astype("str")
    if (blank := ids.isin(["", "NA"])).any():
        raise cells.refusal(
            int(np.argmax(blank.to_numpy())), column.name,
            "the cell is blank, but every row needs it", "Fill it in, or delete the row",
        )  # fmt: skip
    return ids.array


def _style(cells: Cells, column: Column, decimal: str, request: Request) -> Style:
    earliest = conventions.earliest_year(request)
    order, short_years = "mdy", False
    if column.type not in ("year", "date", "partial_date", "age"):
        return Style(decimal)
    texts = [t for t in cells.text[column.name].unique() if t.lower() not in BLANKS]
    if column.type == "age":
        # Programs write a column of whole numbers as 3.0, 4.0; European ages never all end so.
        return Style(whole_ages=all(re.fullmatch(r"\d+([.,]0+)?", text) for text in texts))
    if column.type == "year":
        short = [int(text.lstrip("'")) for text in texts if re.fullmatch(r"'?[0-9]{1,2}", text)]
        # 1, 2, 3 is a count of years, unless it follows on from 99.
        padded = all(len(text) > 1 for text in texts) or max(short, default=0) > 50
        short_years = bool(short) and len(short) == len(texts) and padded
    else:
        order = conventions.date_order(cells, column.name, request)
        short_years = any(dates.has_short_year(text) for text in texts)
    if short_years and not request.options.earliest_year:
        request.warn(
            f"read two-digit years as {earliest} to {earliest + 99}. "
            "Set `earliest_year` to confirm or change that"
        )
    return Style(decimal, order, earliest, short_years)


def _remedy(column: Column, text: str) -> str:
    if not text:
        return "Fill it in, or leave the row out with `skip_rows`"
    if column.name == "harvest_rate" and "%" not in text:
        return "Correct the cell. For percentages, set `scale = { harvest_rate = 0.01 }`"
    if column.type == "date" and re.fullmatch(r"\d{1,3}", text):
        return dates.DAY_NUMBERS
    if column.type == "age":
        return "Write a total age such as 4 or a European age such as 1.2, or use `skip_rows`"
    if column.filled:
        return "Correct the cell, or leave the row out with `skip_rows`"
    if re.search(r"\d", text) and not re.fullmatch(r"-?(\d)\1+(\.\d+)?|-1", text):
        # Calling "1,234a" or "~500" missing would throw a real figure away.
        return "Write the value alone, without marks or remarks, in the file or in [[corrections]]"
    return f"Correct the cell, or if it means unknown, set `missing = [{quoted(text)}]`"


def _check_encoding(cells: Cells, column: Column, request: Request) -> None:
    if not any(GUESSED in note.text for note in request.notes):
        return
    for text in cells.text[column.name].unique():
        # RMIS has stray bytes in the names of places, which no one can put right.
        if looks_misread(text) and not request.kind.whole_records:
            raise cells.refusal(
                conventions.first_position(cells, column.name, text), column.name,
                f"{quoted(text)} is in an encoding that is neither UTF-8 nor Windows-1252",
                'Save the file as UTF-8, or name its encoding, as in `encoding = "cp1251"`',
            )  # fmt: skip
        if not text.isascii():
            request.warn(
                f"read the name {quoted(tidy_name(text))} as Windows-1252. If it looks wrong, "
                "set `encoding`"
            )
