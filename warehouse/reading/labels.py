"""Cells that say more or less than their column asks for: ditto marks, and "Chinook jack"."""

from dataclasses import replace

from warehouse.notices import Code
from warehouse.reading.headings import as_fish
from warehouse.reading.mapping import MappedTable
from warehouse.reading.parsers.words import BLANKS, parse_choice
from warehouse.reading.request import Request
from warehouse.reading.table import Table
from warehouse.species import known_species
from warehouse.wording import counted, quoted

_DITTOS = [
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


def fill_dittos(table: Table, request: Request) -> Table:
    """Replace each ditto mark with the cell above it, with a note. Whole agency records are left alone."""
    if request.schema.whole_records or not (marks := table.cells.isin(_DITTOS)).any(axis=None):
        return table
    request.note(
        Code.REPAIRED, f"read {counted(marks.sum().sum(), 'ditto mark')} as the cell above"
    )
    return replace(table, cells=table.cells.mask(marks).ffill().fillna(""))


def check_species_codes(mapped: MappedTable, request: Request) -> None:
    """Warn where a column of species codes contradicts the column of species names."""
    table = mapped.table
    names = table.headings.index(mapped.headings["species"])
    for codes in map(table.find, ("species_id", "species_code")):
        pairs = (
            ()
            if codes in (None, names)
            else table.cells[[names, codes]].drop_duplicates().to_numpy()
        )
        for name, code in pairs:
            if known_species(code) not in (None, known_species(name)):
                request.warn(
                    Code.DOUBTFUL_VALUE,
                    f"the species is named {quoted(name)}, but its code {code} stands for "
                    f"{known_species(code)}. The name was used",
                )


def split_species(mapped: MappedTable, request: Request) -> MappedTable:
    """Move a life stage or an origin from a species such as "Chinook jack" to its own column.

    Refuses the file if that contradicts the row, or if the kind has no such column and the word is not
    "adult". Whole agency records are left alone.
    """
    schema = request.schema
    for label in () if schema.whole_records else mapped.text["species"].unique():
        fish = as_fish(label) or {}
        if "species" not in fish or len(fish) == 1:
            continue
        rows = mapped.text["species"] == label
        for name in ("life_stage", "origin"):
            if name not in fish or (fish[name] == "adult" and name not in schema.names):
                continue
            if name not in schema.names:
                mapped.forbid(
                    rows,
                    "species",
                    f"is only part of a species, and this kind has no {name}",
                    f"Write {quoted(fish['species'])}, and add the parts up or name them as stocks",
                )
            if name not in mapped.text:
                mapped = mapped.assign(**{name: ""})
            texts, choices = mapped.text[name], schema.column(name).choices
            others = [text for text in texts.unique() if not _agrees(text, fish[name], choices)]
            problem = f"contradicts the row's {name}"
            mapped.forbid(rows & texts.isin(others), "species", problem, "Correct one of them")
            mapped = mapped.assign(**{name: texts.mask(rows, fish[name])})
        mapped = mapped.assign(species=mapped.text["species"].mask(rows, fish["species"]))
    return mapped


def _agrees(text: str, choice: str, choices: tuple[str, ...]) -> bool:
    """Return whether a cell is blank or spells this choice."""
    try:
        return text.lower() in BLANKS or parse_choice(text, choices) == choice
    except ValueError:
        return False
