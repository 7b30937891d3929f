"""Gives a table's columns our names. Every layout starts and ends here."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from warehouse.errors import Refusal
from warehouse.notices import Code
from warehouse.reading.contents import rough_numbers
from warehouse.reading.headings import column_key, heading_tiers
from warehouse.reading.parsers.numbers import is_number
from warehouse.reading.parsers.words import BLANKS, is_blank
from warehouse.reading.ranges import column_letters
from warehouse.reading.request import Request
from warehouse.reading.schema import Column
from warehouse.reading.table import Table
from warehouse.reading.words import heading_words
from warehouse.wording import as_setting, quoted, quoted_list

Positions = Mapping[str, int]
"""The position in a table of each of our columns."""
Rule = Callable[[pd.DataFrame, "MappedTable", Request], pd.DataFrame | None]
"""Checks typed rows, beside the text that they came from. Returns new rows if it changes any."""


@dataclass(frozen=True)
class MappedTable:
    """A table's text under our column names."""

    text: pd.DataFrame
    """The index is each row's number in the file."""
    table: Table
    positions: Positions
    stacked: str | None = None
    """Our column that was gathered from several of the file's."""
    stacked_headings: pd.Series = field(default_factory=pd.Series)
    """For each row, the heading that its `stacked` cell stood under."""
    computed: Mapping[str, pd.Series] = field(default_factory=dict)
    """Columns of numbers that the layout has worked out, by row number. They replace the text."""
    has_built_dates: bool = False
    """Whether the dates were put together from a year, a month and a day of the month."""
    rules: tuple[Rule, ...] = ()
    """Rules for this layout alone. They run before the kind's."""
    is_row_per_fish: bool = False
    """Whether each row is one fish, so that the rows of a key add up."""
    ignored: str = ""
    """See `Agency.ignored`."""
    decimal: str = "."
    """The decimal mark, once `convert` has settled it."""

    @property
    def headings(self) -> dict[str, str]:
        """The file's heading for each of our columns."""
        return {name: self.table.headings[position] for name, position in self.positions.items()}

    def assign(self, **columns: Any) -> "MappedTable":
        """Return a copy with these columns of text added or replaced."""
        return replace(self, text=self.text.assign(**columns))

    def take(self, rows: Any) -> "MappedTable":
        """Return a copy with only these rows, given as a mask or as positions."""
        rows = np.asarray(rows)
        headings = self.stacked_headings.iloc[rows] if self.stacked else self.stacked_headings
        return replace(self, text=self.text.iloc[rows], stacked_headings=headings)

    def beside(self, position: int) -> pd.Series:
        """Return a column of the file, with one cell for each mapped row, numbered from 0."""
        return self.table.cells[position].loc[self.text.index].reset_index(drop=True)

    @cached_property
    def unread_positions(self) -> list[int]:
        """The positions of the file's columns that were not read in any way."""
        return self.table.free_positions(self.positions)

    @cached_property
    def unread(self) -> dict[str, pd.Series]:
        """The file's columns that were not read, by heading, as `beside` gives them.

        It leaves out headings that are blank or match `ignored`. It is empty if the table's row numbers
        repeat.
        """
        headings = {position: self.table.headings[position] for position in self.unread_positions}
        return {
            heading: self.beside(position)
            for position, heading in headings.items()
            if heading
            and self.table.cells.index.is_unique
            and not (self.ignored and re.search(self.ignored, column_key(heading)))
        }

    def refusal(self, code: Code, where: Any, name: str, problem: str, remedy: str) -> Refusal:
        """Make a refusal that points to our column `name`, in the first row where `where` holds."""
        first = int(np.argmax(where))
        is_stacked = name == self.stacked
        heading = self.stacked_headings.iloc[first] if is_stacked else self.headings.get(name, name)
        return Refusal(code, problem, remedy, row=int(self.text.index[first]), column=heading)

    def forbid(
        self, wrong: pd.Series, name: str, problem: str, remedy: str, **settings: Any
    ) -> None:
        """Refuse the file if any row is `wrong`, quoting the first such cell of column `name`.

        `settings` are those that are likeliest to put it right.
        """
        flags = wrong.fillna(False).to_numpy(dtype=bool)
        if flags.any():
            text = self.text[name].iloc[flags.argmax()] if name in self.text else ""
            cell = quoted(text) if text else "the cell"
            raise self.refusal(Code.BAD_VALUE, flags, name, f"{cell} {problem}", remedy).offering(
                settings
            )


def apply_rules(
    rules: Sequence[Rule], rows: pd.DataFrame, mapped: MappedTable, request: Request
) -> pd.DataFrame:
    """Run the rules in order, and return the rows as the last of them left them."""
    for rule in rules:
        if (changed := rule(rows, mapped, request)) is not None:
            rows = changed
    return rows


def match_columns(table: Table, request: Request, agency_headings: Mapping[str, str]) -> Positions:
    """Return the position of each of our columns that the table has under a known heading.

    The settings come first, then the agency's headings, then our names and synonyms.
    Refuses the file if two headings match equally well, or one that `columns` names is absent.
    """
    options = request.options
    found = {
        name: require_column(text, table, "columns")
        for name, text in options.columns.items()
        if text and isinstance(text, str)
    }
    columns = [column for column in request.schema.columns if column.name not in options.columns]
    for column in columns:
        headings = list(filter(table.has, agency_headings.get(column.name, "").split("|")))
        if column.filled:
            headings.sort(key=lambda heading: is_blank(table.column(heading)).any())
        if (position := table.find(*headings)) is not None:
            found[column.name] = position
    keys = list(map(column_key, table.headings))
    for tier in range(3):
        for column in columns:
            words = heading_tiers(column)[tier : tier + 1]
            # What the user has stated outranks a heading that is only a last resort.
            if column.name in found or not words or (tier == 2 and column.name in options.values):
                continue
            # A date may be the value as well, as for the day on which the ice went out.
            others = {
                name: i for name, i in found.items() if (column.name, name) != ("date", "value")
            }
            free = {keys[i]: table.headings[i] for i in table.free_positions(others)}
            matches = [free[word] for word in dict.fromkeys(words[0]) if word in free]
            if len(matches) > 1 and not (tier == 2 and column.type == "date"):
                choice = {column.name: matches[0]}
                raise table.refusal(
                    Code.UNCLEAR_COLUMN,
                    f"{' and '.join(map(quoted, matches))} could each be the {column.name} column",
                    f"Choose one, as with {as_setting(columns=choice)}",
                ).offering({"columns": choice})
            if matches:
                found[column.name] = table.find(matches[0]) or 0
    named = {column.name: column for column in columns}
    return {
        name: position
        for name, position in found.items()
        if name not in named or not _is_other_column(table, position, named[name])
    }


def _is_other_column(table: Table, position: int, column: Column) -> bool:
    """Return whether a column has the heading of ours, but plainly holds something else.

    A run may be a size or a timing, "Marked" may be a number of fish, and "Number" may be a serial number.
    """
    if column.type in ("fish", "number") and holds_serial_numbers(table, position):
        return True
    if not column.may_name_runs and column.type not in ("run_timing", "flag"):
        return False
    texts = set(table.cells[position].str.lower()) - BLANKS
    if column.type == "flag":
        return (
            sum(is_number(text) and text not in ("0", "1", "0.0", "1.0") for text in texts)
            > len(texts) / 2
        )
    return bool(texts) and any(map(is_number, texts)) != column.may_name_runs


def holds_serial_numbers(table: Table, position: int) -> bool:
    """Return whether a column such as "Fish No" goes up by one a row, in a table with sexes or lengths."""
    words = heading_words(table.headings[position])
    if not words or not words <= {"fish", "number"}:
        return False
    if not any(heading_words(heading) & {"sex", "length"} for heading in table.headings):
        return False
    steps = rough_numbers(table.cells[position]).diff().dropna()
    return len(steps) > 1 and bool((steps == 1).mean() > 0.8)


def require_column(heading: str, table: Table, setting: str) -> int:
    """Return the position of a heading that a setting names, or refuse the file if it has none.

    An exact match comes first. Otherwise case and spacing are ignored.
    """
    is_exact = table.headings.count(heading) == 1
    position = table.headings.index(heading) if is_exact else table.find(heading)
    if position is None:
        raise table.refusal(
            Code.UNMATCHED_SETTING,
            f"has no column {quoted(heading)}, which `{setting}` names",
            f"Use one of {quoted_list(filter(None, table.headings), 20)}",
        )
    return position


def pick(table: Table, found: Positions) -> MappedTable:
    """Take the found columns as they stand, with one row for each row of the table."""
    text = pd.DataFrame(
        {name: table.cells[i].array for name, i in found.items()}, table.cells.index, copy=False
    )
    return MappedTable(text, table, found)


def stack(
    table: Table, found: Positions, into: str, meanings: Mapping[int, Mapping[str, str]]
) -> MappedTable:
    """Turn a wide table into a long one, by stacking several columns as our column `into`.

    `meanings` gives each such column's position, and the values that it stands for, such as its year.
    Refuses the file if two columns stand for the same values.
    """
    seen: dict[str, int] = {}
    for position, meaning in meanings.items():
        if (earlier := seen.setdefault(str(meaning), position)) != position:
            raise table.refusal(
                Code.UNCLEAR_COLUMN,
                f"the columns {quoted(table.headings[earlier])} and "
                f"{quoted(table.headings[position])} stand for the same thing",
                "Rename or delete one of them. If two tables stand side by side, choose one with `range`",
            ).offering(_first_table_across(table, position))
    mapped = pick(table.using(*meanings), found)
    pieces = [
        mapped.text.assign(**{into: table.cells[i].array, **meaning})
        for i, meaning in meanings.items()
    ]
    return replace(
        mapped,
        text=pd.concat(pieces).astype(object).fillna(""),
        stacked=into,
        stacked_headings=pd.Series([table.headings[i] for i in meanings]).repeat(len(table.cells)),
    )


def _first_table_across(table: Table, position: int) -> dict[str, str]:
    """Return the `range` of the columns before a blank one that is left of this position; {} if none is."""
    gap = next(
        (i for i in range(2, position) if not table.headings[i] and not table.cells[i].any()), 0
    )
    return {"range": f"A:{column_letters(gap - 1)}"} if gap else {}
