"""A table of text, as the file has it, before any cell is given a meaning."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import pandas as pd

from warehouse.errors import Refusal
from warehouse.notices import Code
from warehouse.reading.headings import column_key
from warehouse.reading.ranges import column_letters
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
    """Columns are labelled by position, and rows by their number in the file.

    Several rows that were made from one are told apart by a fraction.
    """
    header_row: int | None = None
    separator: str = ""
    decimal: str | None = None
    """The decimal mark, where the format fixes it."""
    title: str = ""
    units: dict[int, str] = field(default_factory=dict)
    remarks: str = ""
    """The footers and comments under the header."""
    groups: dict[int, tuple[str, str]] = field(default_factory=dict)
    """Where headings are in two rows: by position, the label above and the heading below."""
    used: frozenset[int] = frozenset()
    """The positions of columns that have been read, though not as one of ours."""
    skipped_headings: tuple[str, ...] = ()
    """The headings of columns whose cells were never loaded."""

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

    def adding(self, heading: str, texts: object) -> tuple["Table", int]:
        """Return a copy with one more column, and its position."""
        position = len(self.headings)
        table = replace(self.with_column(position, texts), headings=[*self.headings, heading])
        return table, position

    def using(self, *positions: int | None) -> "Table":
        """Return a copy in which these columns count as read."""
        return replace(self, used=self.used | {i for i in positions if i is not None})

    def free_positions(self, found: Mapping[str, int]) -> list[int]:
        """Return the positions of the columns that are neither in `found` nor read in another way."""
        taken = self.used | set(found.values())
        return [i for i in range(len(self.headings)) if i in self.cells and i not in taken]

    def describe(self, position: int) -> str:
        """Return a column's heading in quotes, or its letters if it has none."""
        heading = self.headings[position]
        return quoted(heading) if heading else f"{column_letters(position)} (without a heading)"

    def refusal(self, code: Code, problem: str, remedy: str, column: str | None = None) -> Refusal:
        """Make a refusal that points to the header row."""
        return Refusal(code, problem, remedy, row=self.header_row, column=column)
