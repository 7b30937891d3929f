"""Reads one file as one kind."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from warehouse.errors import Refusal
from warehouse.reading import bulk, delimited, documents, framing, workbook
from warehouse.reading.convert import convert
from warehouse.reading.corrections import Applied
from warehouse.reading.decode import decode
from warehouse.reading.layouts.choose import cells_of
from warehouse.reading.repeats import settle_repeats
from warehouse.reading.request import Note, Request
from warehouse.reading.rules import apply_rules
from warehouse.reading.table import Table
from warehouse.reading.unpack import Part, parts_of
from warehouse.settings.sources import ReadOptions, RowRules


@dataclass(frozen=True)
class Reading:
    rows: pd.DataFrame
    """`source_part`, `source_row`, the kind's columns, and its derived columns."""
    notes: list[Note]
    corrected: list[Applied]


def read_file(
    path: Path, options: ReadOptions, rules: RowRules | None = None, name: str | None = None
) -> Reading:
    """The file's rows, or a Refusal. `name` is what the user calls the file."""
    request = Request(name or path.name, options, rules or RowRules())
    try:
        return _read(path, request)
    except OSError as error:
        refusal = Refusal(f"cannot be opened ({error.strerror})", "Check that it can be read")
    except Refusal as raised:
        refusal = raised
    refusal.file, refusal.part = request.file_name, refusal.part or request.part
    raise refusal


def _read(path: Path, request: Request) -> Reading:
    kind = request.kind
    frames, tables, corrected = [], {}, []
    parts = parts_of(path)
    for part in parts:
        request.part = part.name if len(parts) > 1 else ""
        table = tables[request.part] = _table_of(part, request)
        if table.cells.empty:
            raise Refusal(
                "has no rows of data, or nothing but missing values",
                "Put the data in it, or take it away",
            )
        cells = cells_of(table, request)
        converted = convert(cells, request)
        corrected += converted.corrected
        rows = converted.rows
        if len(rows):
            apply_rules(rows, cells, request)
            frames.append(rows.assign(source_part=pd.Categorical([request.part]).repeat(len(rows))))
    request.part = ""
    names = ["source_part", "source_row", *kind.names, *(c.name for c in kind.derived)]
    if not frames and corrected:
        return Reading(pd.DataFrame(columns=names), request.notes, corrected)
    amounts = [name for name in kind.values if name != "unit"]
    if not frames or (
        kind.name != "stocks"
        and not corrected
        and all(f[amounts].isna().all(axis=None) for f in frames)
    ):
        raise Refusal(
            "holds nothing but missing values", "If it is a failed download, fetch it again"
        )
    rows = frames[0] if len(frames) == 1 else pd.concat(frames, ignore_index=True)
    return Reading(settle_repeats(rows, tables, request)[names], request.notes, corrected)


def _table_of(part: Part, request: Request) -> Table:
    if workbook.is_workbook(part.head(8)):
        return framing.table_of(workbook.grid_of(part.whole(), request), request)
    if table := bulk.table_of(part, request):
        return table
    text = documents.without_html(decode(part.whole(), request))
    return documents.table_of(text, request) or framing.table_of(
        delimited.grid_of(text, request.options), request
    )
