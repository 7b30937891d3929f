"""Cells that say more or less than their column asks for: ditto marks, and "Chinook jack"."""

from dataclasses import replace

from warehouse.errors import counted, quoted
from warehouse.reading.cells.words import BLANKS, parse_choice
from warehouse.reading.headings import as_fish
from warehouse.reading.layouts.mapping import Cells
from warehouse.reading.request import Request
from warehouse.reading.table import Table

_DITTO = [
    '"',
    '""',
    "''",
    "\u201d",
    "\u201c",
    "\u3003",
    "do.",
    "Do.",
    "ditto",
    "Ditto",
    "DITTO",
    '-"-',
]


def without_dittos(table: Table, request: Request) -> Table:
    if request.kind.whole_records or not (marks := table.cells.isin(_DITTO)).any(axis=None):
        return table
    request.tell(f"read {counted(int(marks.sum().sum()), 'ditto mark')} as the cell above")
    return replace(table, cells=table.cells.mask(marks).ffill().fillna(""))


def split_species(cells: Cells, request: Request) -> None:
    """Move a life stage or an origin from the species' name to its own column."""
    if "species" not in cells.headings or request.kind.whole_records:
        return
    text = cells.text
    for label in text["species"].unique():
        fish = as_fish(label) or {}
        if "species" not in fish or len(fish) == 1:
            continue
        rows = text["species"] == label
        for name in ("life_stage", "origin"):
            if name not in fish or (fish[name] == "adult" and name not in request.kind.names):
                continue
            if name not in request.kind.names:
                cells.forbid(
                    rows, "species", f"is only part of a species, and this kind has no {name}",
                    f"Write {quoted(fish['species'])}, and add the parts up or name them as stocks",
                )  # fmt: skip
            if name not in text:
                text[name] = ""
            choices = request.kind.column(name).choices
            others = [own for own in text[name].unique() if not _allows(own, fish[name], choices)]
            cells.forbid(
                rows & text[name].isin(others), "species", f"contradicts the row's {name}",
                "Correct one of them",
            )  # fmt: skip
            text[name] = text[name].mask(rows, fish[name])
        text["species"] = text["species"].mask(rows, fish["species"])


def _allows(own: str, word: str, choices: tuple[str, ...]) -> bool:
    try:
        return own.lower() in BLANKS or parse_choice(own, choices) == word
    except ValueError:
        return False
