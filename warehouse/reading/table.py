"""A table of text, as the file has it, before any cell is given a meaning."""

from dataclasses import dataclass, field, replace

import pandas as pd

from warehouse.errors import Refusal, quoted
from warehouse.reading.headings import column_key


@dataclass
class Grid:
    """Every row of a file or sheet, with titles and footers. Row 1 is the first."""

    rows: list[list[str]]
    separator: str = ""
    """Empty for a workbook."""
    ends_cleanly: bool = True
    merged: list[tuple[int, int, int]] = field(default_factory=list)
    """Cells merged downwards: the first row, the last row, and the column's position."""


@dataclass(frozen=True)
class Table:
    headings: list[str]
    cells: pd.DataFrame
    """Columns are labelled by position, and rows by their number in the file."""
    header_row: int | None = None
    separator: str = ""
    decimal: str | None = None
    """The decimal mark, where the format fixes it."""
    title: str = ""
    units: dict[int, str] = field(default_factory=dict)
    remarks: str = ""
    """The footers and comments under the header."""

    @classmethod
    def of(cls, headings: list[str], rows: dict[int, list[str]], title: str = "") -> "Table":
        """A table from a format of programs, which always has decimal points."""
        cells = pd.DataFrame(
            list(rows.values()), index=list(rows), columns=range(len(headings)), dtype=object
        )
        return cls(headings, cells, decimal=".", title=title)

    def positions(self, heading: str) -> list[int]:
        key = column_key(heading)
        return [i for i, own in enumerate(self.headings) if key and column_key(own) == key]

    def has(self, *headings: str) -> bool:
        return all(self.positions(heading) for heading in headings)

    def find(self, heading: str) -> int | None:
        found = self.positions(heading)
        if any(not self.cells[other].equals(self.cells[found[0]]) for other in found[1:]):
            raise Refusal(
                f"{len(found)} different columns are headed {quoted(heading)}",
                "Rename or delete all but one",
                row=self.header_row,
            )
        return found[0] if found else None

    def column(self, heading: str) -> pd.Series:
        return self.cells[self.find(heading)]

    def where(self, wanted: pd.Series) -> "Table":
        return self if wanted.all() else replace(self, cells=self.cells[wanted])
