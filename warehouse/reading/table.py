"""A table of text, as the file has it, before any cell is given a meaning."""

from dataclasses import dataclass, field, replace

import pandas as pd

from warehouse.errors import Refusal
from warehouse.notices import Code
from warehouse.reading.headings import column_key
from warehouse.wording import quoted


@dataclass(frozen=True)
class Grid:
    """Every row of a file or sheet, with titles and footers. Row 1 is the first."""

    rows: list[list[str]]
    separator: str = ""
    """Empty for a workbook."""
    ends_cleanly: bool = True
    """Whether the last line has a line ending."""
    merged: list[tuple[int, int, int]] = field(default_factory=list)
    """Cells merged downwards: the first row, the last row, and the column's position."""


@dataclass(frozen=True)
class Table:
    """The header and the rows of data that were found in a file."""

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
    def from_rows(cls, headings: list[str], rows: dict[int, list[str]]) -> "Table":
        """Make a table from rows keyed by number. Its decimal mark is ".", as programs write it."""
        cells = pd.DataFrame(
            list(rows.values()), index=list(rows), columns=range(len(headings)), dtype=object
        )
        return cls(headings, cells, decimal=".")

    def positions(self, heading: str) -> list[int]:
        """Return the positions of the columns with this heading, whatever its case or spacing."""
        key = column_key(heading)
        return [i for i, written in enumerate(self.headings) if key and column_key(written) == key]

    def has(self, *headings: str) -> bool:
        """Return whether the table has all of these headings, whatever their case or spacing."""
        return all(map(self.positions, headings))

    def find(self, *headings: str) -> int | None:
        """Return the position of the first of these headings that the table has, or None.

        The file is refused if two different columns have that heading.
        """
        for heading in filter(self.has, headings):
            first, *others = self.positions(heading)
            if any(not self.cells[other].equals(self.cells[first]) for other in others):
                raise self.refusal(
                    Code.UNCLEAR_COLUMN,
                    f"{len(others) + 1} different columns are headed {quoted(heading)}",
                    "Rename or delete all but one",
                )
            return first
        return None

    def column(self, heading: str) -> pd.Series:
        """Return the cells under a heading that the table has. Refuse the file if two such columns differ."""
        return self.cells[self.find(heading)]

    def column_or_blank(self, heading: str) -> pd.Series:
        """Return the cells under a heading, or blank cells if the table lacks it."""
        return (
            self.column(heading) if self.has(heading) else pd.Series("", self.cells.index, object)
        )

    def where(self, wanted: pd.Series) -> "Table":
        """Return the table with only the wanted rows."""
        return self if wanted.all() else replace(self, cells=self.cells[wanted])

    def with_column(self, position: int, texts: object) -> "Table":
        """Return a copy with the cells at this column position replaced or added. The headings stay."""
        cells = self.cells.copy()
        cells[position] = texts
        return replace(self, cells=cells)

    def refusal(self, code: Code, problem: str, remedy: str, column: str | None = None) -> Refusal:
        """Make a refusal that points to the header row."""
        return Refusal(code, problem, remedy, row=self.header_row, column=column)
