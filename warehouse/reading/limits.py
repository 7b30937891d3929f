"""Limits far above real use, so that a wrong or hostile file is refused quickly."""

from warehouse.errors import Refusal
from warehouse.notices import Code

FILE_BYTES = 8 * 2**30
"""The limit on a file, packed or unpacked. All tag recoveries ever made are about a quarter of it."""
IN_MEMORY_BYTES = 256 * 2**20
"""The limit on any file that `bulk` does not read as a stream."""
PACKING_RATIO = 500
PARTS = 2_000
COLUMNS = 2_000
CELL_CHARACTERS = 32_767
"""The most that Excel holds in a cell."""
SHEET_CELLS = 50_000_000


def too_large(what: str, limit: int) -> Refusal:
    """Make the refusal of something that is over a limit in bytes."""
    return Refusal(
        Code.OVER_LIMIT,
        f"{what} is over the limit of {limit // 2**20:,} MB",
        "Split it into smaller files",
    )


def check_width(columns: int, row: int) -> None:
    """Refuse the file if a row has too many columns."""
    if columns > COLUMNS:
        raise Refusal(
            Code.OVER_LIMIT,
            f"has {columns:,} columns, and the limit is {COLUMNS:,}",
            "Delete the columns that are not needed",
            row=row,
        )


def check_cells(cells: list[str], row: int) -> None:
    """Refuse the file if one of a row's cells is too long."""
    if max(map(len, cells), default=0) > CELL_CHARACTERS:
        raise Refusal(
            Code.OVER_LIMIT,
            f"a cell is longer than the limit of {CELL_CHARACTERS:,} characters",
            "Look for a quotation mark that is never closed, or shorten the cell",
            row=row,
        )
