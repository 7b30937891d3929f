"""Takes stray cells far from the table out of an xlsx sheet, which is otherwise read as a full rectangle."""

import re

from warehouse.reading.ranges import column_position

_FILLED_CELL = re.compile(
    rb'<((?:\w+:)?c) [^>]*?\br="([A-Z]{1,3})(\d+)"(?:[^>]*[^/>])?>.*?</\1>', re.DOTALL
)
_WORTHWHILE_CELLS = 500_000
_GAP_ROWS, _GAP_COLUMNS = 5_000, 200
_MOST_STRAYS = 50


def _end_of_table(indices: set[int], gap: int) -> int:
    """Return the last of the rows or columns in use before the first wide gap between them."""
    ordered = sorted(indices)
    return next(a for a, b in zip(ordered, [*ordered[1:], 10**9], strict=True) if b - a > gap)


def remove_far_cells(xml: bytes) -> tuple[bytes, list[str], tuple[int, int]]:
    """Return a sheet's XML without its few far cells, their addresses, and its remaining height and width."""
    cells = [
        (int(cell[3]), column_position(cell[2].decode()) + 1, cell)
        for cell in _FILLED_CELL.finditer(xml)
    ]
    rows, columns = {row for row, _, _ in cells}, {column for _, column, _ in cells}
    size = max(rows, default=0), max(columns, default=0)
    if size[0] * size[1] < _WORTHWHILE_CELLS and size[1] <= _GAP_COLUMNS:
        return xml, [], size
    height, width = _end_of_table(rows, _GAP_ROWS), _end_of_table(columns, _GAP_COLUMNS)
    far = [cell for row, column, cell in cells if row > height or column > width]
    if len(far) > _MOST_STRAYS:
        return xml, [], size
    for cell in reversed(far):
        xml = xml[: cell.start()] + xml[cell.end() :]
    return xml, [(cell[2] + cell[3]).decode() for cell in far], (height, width)
