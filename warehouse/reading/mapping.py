"""Gives a table's columns our names. Every layout starts and ends here."""

import difflib
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from warehouse.errors import Refusal
from warehouse.notices import Code
from warehouse.reading.headings import column_key, heading_tiers
from warehouse.reading.parsers.words import BLANKS
from warehouse.reading.request import Request
from warehouse.reading.table import Table
from warehouse.wording import quoted, quoted_list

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
    headings: Mapping[str, str]
    """The file's heading for each of our columns."""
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
    ignored: str = ""
    """See `Agency.ignored`."""
    decimal: str = "."
    """The decimal mark, once `convert` has settled it."""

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
    def unread(self) -> dict[str, pd.Series]:
        """The file's columns that were not mapped, by heading, as `beside` gives them.

        It leaves out headings that are blank or match `ignored`. It is empty if the table's row numbers
        repeat.
        """
        read = {"", *self.headings.values(), *self.stacked_headings.unique()}
        return {
            heading: self.beside(position)
            for position, heading in enumerate(self.table.headings)
            if heading not in read
            and self.table.cells.index.is_unique
            and not (self.ignored and re.search(self.ignored, column_key(heading)))
        }

    def refusal(self, code: Code, where: Any, name: str, problem: str, remedy: str) -> Refusal:
        """Make a refusal that points to our column `name`, in the first row where `where` holds."""
        first = int(np.argmax(where))
        is_stacked = name == self.stacked
        heading = self.stacked_headings.iloc[first] if is_stacked else self.headings.get(name, name)
        return Refusal(code, problem, remedy, row=int(self.text.index[first]), column=heading)

    def forbid(self, wrong: pd.Series, name: str, problem: str, remedy: str) -> None:
        """Refuse the file if any row is `wrong`, quoting the first such cell of column `name`."""
        flags = wrong.fillna(False).to_numpy(dtype=bool)
        if flags.any():
            text = self.text[name].iloc[flags.argmax()] if name in self.text else ""
            cell = quoted(text) if text else "the cell"
            raise self.refusal(Code.BAD_VALUE, flags, name, f"{cell} {problem}", remedy)


def apply_rules(
    rules: Sequence[Rule], rows: pd.DataFrame, mapped: MappedTable, request: Request
) -> pd.DataFrame:
    """Run the rules in order, and return the rows as the last of them left them."""
    for rule in rules:
        if (changed := rule(rows, mapped, request)) is not None:
            rows = changed
    return rows


def match_columns(table: Table, request: Request, agency_headings: Mapping[str, str]) -> Positions:
    """Return the position of each of our columns that the table has.

    The settings come first, then the agency's headings, then our names and synonyms. Refuses the file
    if two headings match equally well, or one that `columns` names is absent. A column with a
    `words_name` is left out, with a note, if it holds only words.
    """
    options, columns = request.options, request.schema.columns
    found = {name: require_column(text, table, "columns") for name, text in options.columns.items()}
    for name in request.schema.names:
        if (
            name not in found
            and (position := table.find(agency_headings.get(name, ""))) is not None
        ):
            found[name] = position
    keys = list(map(column_key, table.headings))
    for tier in range(3):
        for column in columns:
            words = heading_tiers(column)[tier : tier + 1]
            # What the user has stated outranks a heading that is only a last resort.
            if column.name in found or not words or (tier == 2 and column.name in options.values):
                continue
            # A date may be the value as well, as for the day on which the ice went out.
            taken = [i for name, i in found.items() if (column.name, name) != ("date", "value")]
            free = {key: table.headings[i] for i, key in enumerate(keys) if i not in taken}
            matches = [free[word] for word in dict.fromkeys(words[0]) if word in free]
            if len(matches) > 1 and not (tier == 2 and column.type == "date"):
                raise table.refusal(
                    Code.UNCLEAR_COLUMN,
                    f"{' and '.join(map(quoted, matches))} could each be the {column.name} column",
                    f"Choose with `columns = {{ {column.name} = {quoted(matches[0])} }}`",
                )
            if matches:
                found[column.name] = table.find(matches[0]) or 0
    for column in columns:
        if column.words_name and column.name in found.keys() - options.columns.keys():
            texts = set(table.cells[found[column.name]].str.lower()) - BLANKS
            if texts and not re.search(r"\d", "".join(texts)):
                heading = quoted(table.headings[found.pop(column.name)])
                request.note(
                    Code.IGNORED_COLUMNS, f"ignored {heading}, which names {column.words_name}"
                )
    return found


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
    return MappedTable(text, table, {name: table.headings[i] for name, i in found.items()})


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
                "Rename or delete one of them",
            )
    mapped = pick(table, found)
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


def check_complete(mapped: MappedTable, request: Request) -> None:
    """Refuse the file if it lacks a required column that `values` does not state.

    Also warns of an unused heading that is nearly the name of an absent column, except in a stacked
    table or in whole agency records.
    """
    table, options = mapped.table, request.options
    given = {*mapped.text, *options.values}
    absent = [
        column
        for column in request.schema.columns
        if column.name not in given
        and not (column.is_implied and column.is_implied(given, options.columns))
    ]
    if lacking := [column for column in absent if column.required]:
        advice = (column.advise(table.headings) for column in lacking[::-1] if column.advise)
        example = f'{lacking[0].name} = "..."'
        raise table.refusal(
            Code.MISSING_COLUMN,
            f"has no {' or '.join(column.name for column in lacking)} column; its headings are "
            + quoted_list(filter(None, table.headings), 12),
            next(filter(None, advice), None)
            or f"Add the column, or in a [[sources]] entry name it with `columns = {{ {example} }}` "
            f"or state it with `values = {{ {example} }}`",
        )
    if mapped.stacked or request.schema.whole_records:
        return
    unused = [h for h in table.headings if h and h not in mapped.headings.values()]
    for name in (column.name for column in absent if len(column.name) > 4):
        for heading in unused:
            bare = column_key(re.sub(r"[(\[].*", "", heading))
            if difflib.SequenceMatcher(None, bare, column_key(name)).ratio() >= 0.85:
                request.warn(
                    Code.IGNORED_COLUMNS,
                    f"ignored the column {quoted(heading)}",
                    f"If it is {name}, say so with `columns = {{ {name} = {quoted(heading)} }}`",
                )
