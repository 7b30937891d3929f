"""The sheets of an xlsx, xls or ods workbook, as text."""

import datetime as dt
import io
import re
import zipfile

from python_calamine import CalamineSheet, CalamineWorkbook, SheetVisibleEnum

from warehouse.errors import Refusal
from warehouse.names import name_key
from warehouse.notices import Code
from warehouse.reading import limits
from warehouse.reading.delimited import HEADER_WITHIN_ROWS
from warehouse.reading.far_cells import remove_far_cells
from warehouse.reading.headings import count_known_headings
from warehouse.reading.parsers.numbers import write_number
from warehouse.reading.request import Request
from warehouse.reading.table import Grid
from warehouse.wording import as_setting, listed, quoted, quoted_list

_WORKSHEET = re.compile(r"xl/worksheets/[^/]+\.xml")
_UNSAVED_FORMULA = re.compile(rb'<c r="([A-Z]+\d+)"[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')


def is_workbook(head: bytes) -> bool:
    """Return whether a file's first bytes are those of a zip file (xlsx or ods) or of an xls file."""
    return head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_sheet(data: bytes, request: Request) -> Grid:
    """Return the sheet that the settings name, or else the only visible one with the kind's headings.

    Notes when other sheets are left unread, and refuses the file if several could be meant. An empty
    workbook gives an empty grid.
    """
    sheets = _read_sheets(data, request)
    if request.options.sheet is None and len(sheets) > 1:
        scores = {
            name: max(
                (
                    count_known_headings(row, request)
                    for row in grid.rows[:HEADER_WITHIN_ROWS]
                    if sum(map(bool, row)) > 1
                ),
                default=0,
            )
            for name, grid in sheets.items()
        }
        enough = min(2, max(scores.values()))
        likely = [name for name in sheets if scores[name] >= enough]
        if len(likely) > 1:
            settings = {"sheet": max(likely, key=lambda name: (scores[name], _size(sheets[name])))}
            raise Refusal(
                Code.UNCLEAR_LAYOUT,
                f"has several sheets that could be meant: {quoted_list(likely)}",
                f"Choose one, as with {as_setting(**settings)}, in a [[sources]] entry per sheet",
            ).offering(settings)
        request.note(Code.IGNORED_ROWS, f"read the sheet {quoted(likely[0])} and left the others")
        return sheets[likely[0]]
    return next(iter(sheets.values()), Grid([]))


def _size(grid: Grid) -> int:
    return sum(sum(map(bool, row)) for row in grid.rows)


def _read_sheets(data: bytes, request: Request) -> dict[str, Grid]:
    """Return the sheet that the settings name, or else all the visible ones, by name and without empty ones.

    Refuses a workbook that cannot be opened, is too large, or lacks the named sheet.
    """
    wanted, decimal = request.options.sheet, request.options.decimal or "."
    try:
        if data.startswith(b"PK"):
            data = _prepare_xlsx(data, request)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [
            sheet.name
            for sheet in book.sheets_metadata
            if (
                name_key(sheet.name) == name_key(wanted)
                if wanted
                else sheet.visible == SheetVisibleEnum.Visible
            )
        ]
        if wanted and not names:
            raise Refusal(
                Code.UNMATCHED_SETTING,
                f"has no sheet {quoted(wanted)}",
                f"Set `sheet` to one of {quoted_list(book.sheet_names)}",
            )
        grids = {name: _to_grid(book.get_sheet_by_name(name), decimal) for name in names}
    except (Refusal, KeyboardInterrupt):
        raise
    except BaseException as error:  # The Rust reader's panics are not Exceptions.
        raise Refusal(
            Code.UNREADABLE_FILE,
            f"is a workbook that cannot be opened ({quoted(error)})",
            "Remove any password and save it again as xlsx or CSV",
        ) from None
    return {name: grid for name, grid in grids.items() if grid.rows}


def _to_grid(sheet: CalamineSheet, decimal: str) -> Grid:
    """Return a sheet's cells as text, and where they are merged downwards. Refuse one that is too wide."""
    rows = sheet.to_python(skip_empty_area=False)
    limits.check_width(len(rows[0]) if rows else 0, 1)
    merged = [
        (top + 1, min(bottom + 1, len(rows)), left)
        for (top, left), (bottom, _) in sheet.merged_cell_ranges or []
        if bottom > top
    ]
    return Grid([[_cell_text(value, decimal) for value in row] for row in rows], merged=merged)


def _prepare_xlsx(data: bytes, request: Request) -> bytes:
    """Return the workbook without stray far cells, and refuse one that would still exhaust the memory.

    Warns of those cells, of error cells, and of formulas without results.
    """
    trimmed = {}
    with zipfile.ZipFile(io.BytesIO(data)) as packed:
        if sum(member.file_size for member in packed.infolist()) > 4 * limits.IN_MEMORY_BYTES:
            raise limits.too_large("its unpacked content", 4 * limits.IN_MEMORY_BYTES)
        for name in filter(_WORKSHEET.fullmatch, packed.namelist()):
            xml, strays, (height, width) = remove_far_cells(packed.read(name))
            if strays:
                trimmed[name] = xml
                request.warn(
                    Code.IGNORED_ROWS,
                    f"left out the stray cells {listed(strays)}, far from the table",
                    "Delete them",
                )
            limits.check_width(width, 1)
            if height * width > limits.SHEET_CELLS:
                raise Refusal(
                    Code.OVER_LIMIT,
                    f"has a sheet of more than {limits.SHEET_CELLS:,} cells",
                    "Delete stray cells far from the table, or save it as CSV",
                )
            if formula := _UNSAVED_FORMULA.search(xml):
                request.warn(
                    Code.TAKEN_AS_MISSING,
                    f"the formula in cell {formula[1].decode()} has no saved result, and reads as "
                    "blank",
                    "Open the workbook in a spreadsheet program and save it",
                )
            if b' t="e"' in xml:
                request.warn(
                    Code.TAKEN_AS_MISSING,
                    "cells that show an error, such as #DIV/0!, were read as blank",
                )
        if not trimmed:
            return data
        with zipfile.ZipFile(copy := io.BytesIO(), "w") as repacked:
            for name in packed.namelist():
                repacked.writestr(name, trimmed.get(name) or packed.read(name))
    return copy.getvalue()


def _cell_text(value: object, decimal: str) -> str:
    """Return a cell as text: a whole number without decimals, and a date without a time of midnight.

    Other numbers use the `decimal` mark, and 1.234 is written 1.2340 so that it cannot mean thousands.
    """
    if isinstance(value, float):
        return write_number(value, decimal)
    if isinstance(value, dt.datetime) and value.time() == dt.time():
        return str(value.date())
    return str(value).strip()
