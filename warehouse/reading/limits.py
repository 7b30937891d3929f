"""Limits far above real use, so that a wrong or hostile file is refused quickly."""

from warehouse.errors import Refusal

FILE_BYTES = 8 * 2**30
"""A file, packed or unpacked. All of RMIS is about a quarter of this."""
IN_MEMORY_BYTES = 256 * 2**20
"""Anything but a regular file of tag records, which alone is read as a stream."""
PACKING_RATIO = 500
PARTS = 2_000
COLUMNS = 2_000
CELL_CHARACTERS = 32_767
"""The most that Excel holds in a cell."""
SHEET_CELLS = 50_000_000


def too_large(what: str, limit: int) -> Refusal:
    return Refusal(
        f"{what} is over the limit of {limit // 2**20:,} MB", "Split it into smaller files"
    )


def check_width(columns: int, row: int) -> None:
    if columns > COLUMNS:
        raise Refusal(
            f"has {columns:,} columns, and the limit is {COLUMNS:,}",
            "Delete the columns that are not needed",
            row=row,
        )


def cell_too_long(row: int) -> Refusal:
    return Refusal(
        f"a cell is longer than the limit of {CELL_CHARACTERS:,} characters",
        "Look for a quotation mark that is never closed, or shorten the cell",
        row=row,
    )
