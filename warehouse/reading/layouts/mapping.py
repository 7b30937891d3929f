"""Gives a table's columns our names. Every layout starts and ends here."""

import difflib
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from warehouse.errors import Refusal, listed, quoted
from warehouse.reading.cells.dates import DAY_NUMBERS
from warehouse.reading.cells.words import BLANKS
from warehouse.reading.headings import as_fish, column_key, tiers
from warehouse.reading.request import Request
from warehouse.reading.table import Table


@dataclass
class Cells:
    """Text under our column names. The index is each row's number in the file."""

    text: pd.DataFrame
    table: Table
    headings: dict[str, str] = field(default_factory=dict)
    """The file's heading for each of our columns."""
    stacked: str | None = None
    """Our column that was spread over several of the file's, whose headings are in `_heading`."""
    decimal: str = "."
    """The decimal mark, once the cells have been converted."""

    def refusal(self, position: int, name: str, problem: str, remedy: str) -> Refusal:
        stacked = name == self.stacked and "_heading" in self.text
        heading = self.text["_heading"].iloc[position] if stacked else self.headings.get(name, name)
        return Refusal(problem, remedy, row=int(self.text.index[position]), column=heading)

    def forbid(self, wrong: pd.Series, name: str, problem: str, remedy: str) -> None:
        """Refuse the file at the first row that is `wrong`, quoting its cell."""
        flags = wrong.fillna(False).to_numpy(dtype=bool)
        if flags.any():
            position = int(flags.argmax())
            text = self.text[name].iloc[position] if name in self.text else ""
            cell = quoted(text) if text else "the cell"
            raise self.refusal(position, name, f"{cell} {problem}", remedy)


def match_columns(
    table: Table, request: Request, known: Mapping[str, str] | None = None
) -> dict[str, int]:
    """The position of each of our columns that the table has. `known` adds an agency's names."""
    found = {}
    for name, heading in request.options.columns.items():
        found[name] = position_of(heading, table, "columns")
    for name, heading in (known or {}).items():
        if name not in found and (position := table.find(heading)) is not None:
            found[name] = position
    keys = [column_key(heading) for heading in table.headings]
    for tier in range(3):
        for column in request.kind.columns:
            words = tiers(column)[tier : tier + 1]
            # What the user has stated outranks a heading that is only a last resort.
            stated = tier == 2 and column.name in request.options.values
            if column.name in found or not words or stated:
                continue
            # A date may be the value as well, as for the day on which the ice went out.
            taken = [i for name, i in found.items() if (column.name, name) != ("date", "value")]
            free = {keys[i]: i for i in range(len(keys)) if i not in taken}
            matches = [free[word] for word in dict.fromkeys(words[0]) if word in free]
            if len(matches) > 1 and not (tier == 2 and column.type == "date"):
                rivals = [quoted(table.headings[i]) for i in matches]
                raise Refusal(
                    f"{' and '.join(rivals)} could each be the {column.name} column",
                    f"Choose with `columns = {{ {column.name} = {rivals[0]} }}`",
                    row=table.header_row,
                )
            if matches:
                found[column.name] = table.find(table.headings[matches[0]]) or 0
    if (
        request.kind.name == "escapement"
        and "run" in found
        and "run" not in request.options.columns
    ):
        texts = set(table.cells[found["run"]].str.lower()) - BLANKS
        if texts and not any(re.search(r"\d", text) for text in texts):
            request.tell(f"ignored {quoted(table.headings[found.pop('run')])}, which names the run")
    return found


def position_of(heading: str, table: Table, setting: str) -> int:
    exact = [i for i, own in enumerate(table.headings) if own == heading]
    position = exact[0] if len(exact) == 1 else table.find(heading)
    if position is None:
        raise Refusal(
            f"has no column {quoted(heading)}, which `{setting}` names",
            f"Use one of {listed(map(quoted, filter(None, table.headings)), 20)}",
            row=table.header_row,
        )
    return position


def pick(table: Table, found: Mapping[str, int]) -> Cells:
    text = pd.DataFrame(
        {name: table.cells[i].array for name, i in found.items()}, table.cells.index, copy=False
    )
    return Cells(text, table, {name: table.headings[i] for name, i in found.items()})


def stack(
    table: Table, found: Mapping[str, int], into: str, spread: Mapping[int, Mapping[str, str]]
) -> Cells:
    """Stack the `spread` columns as our column `into`, each with the values that it stands for."""
    seen: dict[str, int] = {}
    for position, meaning in spread.items():
        if (earlier := seen.setdefault(str(meaning), position)) != position:
            raise Refusal(
                f"the columns {quoted(table.headings[earlier])} and "
                f"{quoted(table.headings[position])} stand for the same thing",
                "Rename or delete one of them",
                row=table.header_row,
            )
    cells = pick(table, found)
    pieces = [
        cells.text.assign(**{into: table.cells[i].array, "_heading": table.headings[i], **meaning})
        for i, meaning in spread.items()
    ]
    cells.text = pd.concat(pieces).astype(object).fillna("")
    cells.stacked = into
    return cells


def _escapement_follows(given: set[str], request: Request) -> bool:
    """From the run and its harvest, or from another file where the user has named these columns."""
    is_named = bool({"run", "harvest"} & set(request.options.columns))
    return is_named or ("run" in given and bool(given & {"harvest", "harvest_rate"}))


def _advice(table: Table, lacking: list[str], request: Request) -> str | None:
    """A remedy for the layouts that naming one column would not put right."""
    keys = " ".join(map(column_key, table.headings))
    stages = {
        heading: fish["life_stage"]
        for heading in table.headings
        if "life_stage" in (fish := as_fish(heading) or {})
    }
    if stages and {"count", "escapement", "spawners", "recruits"} & set(lacking):
        heading, stage = next(iter(stages.items()))
        counts = "weir_counts" if request.kind.name == "weir_counts" else "annual_counts"
        return (
            f"Give each life stage a [[sources]] entry of kind {counts}, such as "
            f"`columns = {{ count = {quoted(heading)} }}` with `values = {{ life_stage = "
            f'"{stage}" }}`. State there any stock or species that the file lacks, and use `shift` '
            "if a column's fish were counted in a later year than their row's"
        )
    if "date" in lacking and re.search(r"\b(doy|dayofyear|julian\w*|[jy]day|ordinal\w*)\b", keys):
        return DAY_NUMBERS
    if "brood_year" in lacking and re.search(r"\b(return|run)y", keys):
        return "A table by return year is no brood table: load it as escapement and as ages"
    return None


def complete(cells: Cells, request: Request) -> None:
    """Add what the settings state, and refuse the file if a required column is still lacking."""
    table, kind = cells.table, request.kind
    given = {*cells.text.columns, *request.options.values}
    if kind.name == "escapement" and _escapement_follows(given, request):
        given.add("escapement")
    lacking = [c.name for c in kind.columns if c.required and c.name not in given]
    if lacking:
        example = f'{lacking[0]} = "..."'
        raise Refusal(
            f"has no {' or '.join(lacking)} column; its headings are "
            + listed(map(quoted, filter(None, table.headings)), 12),
            _advice(table, lacking, request)
            or f"Add the column, or in a [[sources]] entry name it with `columns = {{ {example} }}` "
            f"or state it with `values = {{ {example} }}`",
            row=table.header_row,
        )
    if cells.stacked or kind.whole_records:
        return
    unused = [h for h in table.headings if h and h not in cells.headings.values()]
    for name in (c.name for c in kind.columns if c.name not in given and len(c.name) > 4):
        for heading in unused:
            bare = column_key(re.sub(r"[(\[].*", "", heading))
            if difflib.SequenceMatcher(None, bare, column_key(name)).ratio() >= 0.85:
                request.warn(
                    f"ignored the column {quoted(heading)}. If it is {name}, say so with "
                    f"`columns = {{ {name} = {quoted(heading)} }}`"
                )
