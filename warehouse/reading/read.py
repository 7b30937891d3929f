"""Reads one file as one input kind."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

import pandas as pd

from warehouse.errors import Refusal
from warehouse.names import heading_key
from warehouse.notices import Code, Notice
from warehouse.reading import bulk, delimited, framing, json_tables, workbook
from warehouse.reading.convert import TypedRows, convert
from warehouse.reading.corrections import AppliedCorrection
from warehouse.reading.decode import decode, unwrap_html
from warehouse.reading.entries import add_entry
from warehouse.reading.headings import heading_tiers
from warehouse.reading.layout import map_table
from warehouse.reading.leftovers import report_unread
from warehouse.reading.mapping import apply_rules
from warehouse.reading.parts import add_up_parts
from warehouse.reading.plugins import Agency, Kind
from warehouse.reading.repeats import settle_repeats
from warehouse.reading.request import Request
from warehouse.reading.stock_names import apply_alias
from warehouse.reading.table import Table
from warehouse.reading.unpack import Part, list_parts
from warehouse.run_timings import name_run, timing_name
from warehouse.wording import quoted


@dataclass(frozen=True)
class Reading:
    """What came of reading a file."""

    rows: pd.DataFrame
    """`source_part`, `source_row`, the kind's columns, and its derived columns."""
    notices: list[Notice]
    corrected: list[AppliedCorrection]
    written_stocks: list[str]
    """The stocks as the file or `values` spells them, before any alias."""


def read_file(path: Path, kind: Kind, agencies: Sequence[Agency], request: Request) -> Reading:
    """Return the file's typed rows and notices, or raise a `Refusal` that names the file.

    The refusal has a [[sources]] entry if one is found that helps.
    """

    def read(request: Request) -> Reading:
        return _read_sparing_guesses(path, kind, agencies, request)

    try:
        return read(request)
    except Refusal as refusal:
        raise add_entry(refusal, request, read) from None


def _read_sparing_guesses(
    path: Path, kind: Kind, agencies: Sequence[Agency], request: Request
) -> Reading:
    """Read the file. An optional column that was only guessed, and refuses it, is left out with a warning."""
    try:
        return _read_once(path, kind, agencies, request)
    except Refusal as refusal:
        spare = [
            name
            for name in request.guessed
            if name not in kind.given_key and not kind.column(name).required
        ]
        blamed = refusal.notice.place.column
        spare.sort(key=lambda name: request.guessed[name] != blamed)
        for name in spare if refusal.notice.code == Code.BAD_VALUE else ():
            columns = request.options.columns | {name: ""}
            without = request.afresh(request.options.model_copy(update={"columns": columns}))
            without.warn(
                Code.IGNORED_COLUMNS,
                f"did not take {quoted(request.guessed[name])} as the {name}, since in row "
                f"{refusal.notice.place.row} {refusal.notice.text}",
            )
            with suppress(Refusal):
                return _read_once(path, kind, agencies, without)
        raise


def _read_once(path: Path, kind: Kind, agencies: Sequence[Agency], request: Request) -> Reading:
    """Read every part of the file and join them, or raise a `Refusal` that names the file."""
    words = [word for column in kind.columns for tier in heading_tiers(column) for word in tier]
    words += [heading_key(word) for agency in agencies for word in agency.header_words]
    request = replace(request, header_words=frozenset([*words, "month", "day"]))
    place, typed = request.place, {}
    try:
        parts = list_parts(path)
        for part in parts:
            place = replace(place, part=part.name if len(parts) > 1 else "")
            typed[place.part] = _read_part(part, kind, agencies, replace(request, place=place))
        place = request.place
        return _join_parts(typed, request)
    except OSError as error:
        problem = f"cannot be opened ({error.strerror})"
        refusal = Refusal(Code.UNREADABLE_FILE, problem, "Check that it can be read")
    except Refusal as raised:
        refusal = raised
    raise refusal.at(file=place.file, part=refusal.notice.place.part or place.part)


def _read_part(part: Part, kind: Kind, agencies: Sequence[Agency], request: Request) -> TypedRows:
    """Return the typed rows of a plain file or of one member of a zip file, after all the rules have run.

    Refuses a part that has no rows of data.
    """
    table = _find_table(part, kind, agencies, request)
    if table.cells.empty:
        raise Refusal(
            Code.NO_DATA,
            "has no rows of data, or nothing but missing values",
            "Put the data in it, or take it away",
        )
    typed = convert(map_table(table, kind, agencies, request), request, kind.key_rules)
    rules = typed.mapped.rules + kind.rules if len(typed.rows) else ()
    typed = replace(typed, rows=apply_rules(rules, typed.rows, typed.mapped, request))
    typed = add_up_parts(typed, request)
    report_unread(typed.mapped, request)
    return typed


def _find_table(part: Part, kind: Kind, agencies: Sequence[Agency], request: Request) -> Table:
    """Return the table in a workbook, a streamed CSV file, JSON, a special format or delimited text."""
    if workbook.is_workbook(part.head(8)):
        return framing.find_table(workbook.read_sheet(part.whole(), request), request)
    if table := bulk.stream_table(part, request):
        return table
    text = unwrap_html(decode(part.whole(), request))
    formats = [read for agency in agencies for read in agency.formats.get(kind.name, ())]
    formats = [] if request.options.range else [json_tables.read_json, *formats, *kind.formats]
    attempts = (read(text, request) for read in formats)
    return next(filter(None, attempts), None) or framing.find_table(
        delimited.split_text(text, request), request
    )


def _join_parts(parts: dict[str, TypedRows], request: Request) -> Reading:
    """Join the rows of a zip file's members, or of one plain file, into one reading.

    Rows that share a key become one, or refuse the file, as `settle_repeats` decides. A file with
    only missing values is refused too, unless corrections applied or its kind is descriptive.
    """
    schema = request.schema
    names = ["source_part", "source_row", *schema.names, *(c.name for c in schema.derived)]
    corrected = [applied for part in parts.values() for applied in part.corrected]
    stocks = _list_written_stocks(parts.values(), request)
    frames = [
        part.rows.assign(source_part=pd.Categorical([name]).repeat(len(part.rows)))
        for name, part in parts.items()
        if len(part.rows)
    ]
    if not frames and corrected:
        return Reading(pd.DataFrame(columns=names), request.notices, corrected, stocks)
    amounts = [name for name in schema.values if schema.column(name).type != "name"]
    may_be_blank = frames and (schema.is_descriptive or corrected)
    if not may_be_blank and all(rows[amounts].isna().all(axis=None) for rows in frames):
        raise Refusal(
            Code.NO_DATA,
            "holds nothing but missing values",
            "If it is a failed download, fetch it again",
        )
    rows = frames[0] if len(frames) == 1 else pd.concat(frames, ignore_index=True)
    return Reading(settle_repeats(rows, parts, request)[names], request.notices, corrected, stocks)


def _list_written_stocks(parts: Collection[TypedRows], request: Request) -> list[str]:
    """Return the stocks as the file or `values` spells them, and those of their runs that [aliases] names."""

    def texts(name: str) -> set[str]:
        cells = (part.mapped.text[name].unique() for part in parts if name in part.mapped.text)
        return {*chain(*cells), request.options.values.get(name, "")} - {""}

    stocks, timings = texts("stock"), set(map(timing_name, texts("run_timing")))
    runs = {name_run(stock, timing) for stock in stocks for timing in timings if timing}
    return sorted(stocks | {run for run in runs if apply_alias(run, request) != run})
