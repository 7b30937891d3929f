"""Turns cells of text into typed values. Each distinct text is parsed once."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from warehouse.errors import Refusal
from warehouse.names import tidy_name
from warehouse.notices import Code
from warehouse.reading import conventions, corrections
from warehouse.reading.bad_cells import FILL_IT_IN, remedy_for_cell
from warehouse.reading.contents import rough_numbers
from warehouse.reading.decode import looks_misread
from warehouse.reading.mapping import MappedTable, Rule, apply_rules
from warehouse.reading.options import UNKNOWN
from warehouse.reading.parsers.cell import Style, parse_cell
from warehouse.reading.parsers.dates import closing_year
from warehouse.reading.parsers.numbers import try_number
from warehouse.reading.parsers.words import BLANK_NAMES, BLANKS
from warehouse.reading.request import Request
from warehouse.reading.schema import NUMERIC, Column
from warehouse.reading.stock_names import name_stocks
from warehouse.reading.words import heading_words
from warehouse.wording import as_setting, counted, listed, quoted

_DTYPES = {"integer": "Int32", "double": "float64", "boolean": "boolean", "date": "datetime64[s]"}
_ODD_CODE = re.compile(r"-([89]{3,}|(\d)\2{2,})(\.[09]+)?")
"""A negative number such as -888 or -989898, which in a column of amounts can only mean "missing"."""


@dataclass(frozen=True)
class TypedRows:
    """A table's values, row for row beside the text that they were parsed from."""

    rows: pd.DataFrame
    """`source_row`, the kind's columns, and its derived columns."""
    mapped: MappedTable
    corrected: list[corrections.AppliedCorrection]


def convert(mapped: MappedTable, request: Request, key_rules: Sequence[Rule] = ()) -> TypedRows:
    """Parse every column, apply the user's aliases, corrections, `shift` and `scale`, and derive columns.

    `key_rules` run once the key columns are parsed, before the corrections. A bad cell refuses the
    file.
    """
    schema, options = request.schema, request.options
    mapped = replace(mapped, decimal=conventions.find_decimal_mark(mapped, request))
    rows = pd.DataFrame({"source_row": mapped.text.index.to_numpy(dtype="int32")})
    # Keys come first, so that a correction can replace a value that would not parse.
    for column in schema.columns:
        if column.name in (*schema.given_key, "run_timing"):
            rows[column.name] = parse_column(mapped, column, request)
    for year, years_later in options.shift.items():
        rows[year] += years_later
    rows = apply_rules(key_rules, name_stocks(rows, request), mapped, request)
    edits = corrections.match_corrections(rows, mapped, request)
    rows, mapped = edits.rows, edits.mapped
    for column in schema.columns:
        if column.name not in rows:
            rows[column.name] = parse_column(mapped, column, request)
    for name, values in mapped.computed.items():
        rows[name] = values[mapped.text.index].to_numpy()
    for name, factor in options.scale.items():
        rows[name] = (rows[name] * factor).round(9)
    rows = edits.set_values(rows, request)
    for column in (column for column in schema.derived if column.name not in rows):
        rows[column.name] = (
            map_distinct(rows[column.derived_from[0]], column.derive, _dtype(column))
            if column.derive
            else _repeat(None, len(rows), column)
        )
    return TypedRows(rows, mapped, edits.applied)


def map_distinct(values: pd.Series, function: Callable[[Any], Any], dtype: str) -> Any:
    """Return an array of `function` of each value, calling it once for each distinct one.

    A missing value stays missing, without a call.
    """
    codes, distinct = pd.factorize(values)
    results = pd.Series([*map(function, distinct), None], dtype=object)
    return results.astype(dtype).array.take(codes)


def _dtype(column: Column) -> str:
    return "category" if column.type == "code" else _DTYPES.get(column.sql_type, "str")


def _repeat(value: Any, size: int, column: Column) -> Any:
    """Return an array of `size` copies of the value, in the column's type."""
    return map_distinct(pd.Series(np.zeros(size, "int8")), lambda _: value, _dtype(column))


def parse_column(mapped: MappedTable, column: Column, request: Request) -> Any:
    """Return a column's typed values. Blank cells, or a column that the file lacks, get any stated value.

    Missing-value codes count as blank, with a note. Refuses the file for an invalid cell, or for a
    blank where every row needs a value.
    """
    name, options, texts = column.name, request.options, mapped.text.get(column.name)
    if texts is not None and column.type == "id":
        # Ids are nearly all distinct, and need no parsing.
        ids = texts.astype("str")
        if (blank := ids.isin(["", "NA"])).any():
            raise mapped.refusal(
                Code.BAD_VALUE,
                blank,
                name,
                "the cell is blank, but every row needs it",
                FILL_IT_IN,
            )
        return ids.array
    fallback = _stated_value(column, request)
    if texts is None:
        return _repeat(fallback, len(mapped.text), column)
    style = conventions.find_style(mapped, column, request)
    blanks = BLANK_NAMES if column.type in ("name", "code") else BLANKS
    blanks |= set(map(str.lower, options.missing_codes(name)))
    codes = conventions.missing_numbers(column, request)
    coded: list[str] = []
    odd: list[str] = []
    if column.maximum is not None and name in options.scale:
        column = replace(column, maximum=column.maximum / options.scale[name])

    is_percent = _is_in_percent(mapped, column, request)

    def parse(text: str) -> Any:
        try:
            if text.strip().lower() not in blanks:
                if (
                    column.minimum == 0
                    and _ODD_CODE.fullmatch(text)
                    and try_number(text) not in codes
                ):
                    odd.append(text)
                    return fallback
                cell = text.removesuffix("%") + "%" if is_percent else text
                if (value := parse_cell(cell, column, style, codes)) is not None:
                    return value
                coded.append(text)
            if column.filled and fallback is None:
                raise ValueError("is blank, but every row needs it")
        except ValueError as error:
            problem = f"{quoted(text) if text else 'the cell'} {error}"
            remedy, settings = remedy_for_cell(text, texts, column, style)
            refusal = mapped.refusal(Code.BAD_VALUE, texts == text, name, problem, remedy)
            raise refusal.offering(settings) from None
        return fallback

    values = map_distinct(texts, parse, _dtype(column))
    if coded and column.type in NUMERIC:
        cells = counted(texts.isin(coded).sum(), "cell")
        request.note(Code.TAKEN_AS_MISSING, f"took {listed(coded)} as missing in {cells} of {name}")
    if odd:
        request.warn(
            Code.TAKEN_AS_MISSING,
            f"took {listed(odd)} as missing in {counted(texts.isin(odd).sum(), 'cell')} of {name}",
            f"Confirm that with {as_setting(missing={name: odd})}",
        )
    if column.type == "name" and any(n.code == Code.GUESSED_ENCODING for n in request.notices):
        _check_guessed_names(mapped, name, request)
    return values


def _stated_value(column: Column, request: Request) -> Any:
    """Return what `values` or the column's default gives to a cell that the file leaves blank.

    Returns None if there is neither, and refuses the file if the stated value is invalid.
    """
    text = request.options.values.get(column.name, column.default)
    text = (column.type == "year" and closing_year(text or "")) or text
    try:
        if text == UNKNOWN:
            raise ValueError("has yet to be filled in")
        return None if text is None else parse_cell(text, column, Style())
    except ValueError as error:
        raise Refusal(
            Code.BAD_VALUE,
            f"{quoted(text)}, stated as the {column.name}, {error}",
            "Correct it in `values`",
        ) from None


def _is_in_percent(mapped: MappedTable, column: Column, request: Request) -> bool:
    """Return whether a share's heading says that it is in percent, and its figures agree. That is noted."""
    heading = mapped.headings.get(column.name, "")
    if column.percent_divisor != 100 or column.name in request.options.scale:
        return False
    if "percent" not in heading_words(heading) or mapped.text[column.name].str.endswith("%").any():
        return False
    if not (largest := rough_numbers(mapped.text[column.name]).max()) > 1:
        if largest > 0:
            request.warn(
                Code.UNITS,
                f"read {quoted(heading)} as fractions, since none is above 1",
                f"Confirm that with {as_setting(scale={column.name: 1})}, or for percentages use 0.01",
            )
        return False
    request.note(Code.UNITS, f"read {quoted(heading)} as percentages")
    return True


def _check_guessed_names(mapped: MappedTable, name: str, request: Request) -> None:
    """Refuse names that Windows-1252 has plainly misread, and warn of the others that it changed.

    Whole agency records are never refused, and only get the warning.
    """
    for text in mapped.text[name].unique():
        # Agency records have stray bytes in the names of places, which no user can put right.
        if looks_misread(text) and not request.schema.whole_records:
            raise mapped.refusal(
                Code.GUESSED_ENCODING,
                mapped.text[name] == text,
                name,
                f"{quoted(text)} is in an encoding that is neither UTF-8 nor Windows-1252",
                'Save the file as UTF-8, or name its encoding, as in `encoding = "cp1251"`',
            )
        if not text.isascii():
            request.warn(
                Code.GUESSED_ENCODING,
                f"read the name {quoted(tidy_name(text))} as Windows-1252",
                "If it looks wrong, set `encoding`",
            )
