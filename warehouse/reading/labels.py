"""Cells that say more or less than their column asks for: ditto marks, "2022a", "Chinook jack"."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from warehouse.notices import Code
from warehouse.reading.headings import as_fish
from warehouse.reading.mapping import MappedTable, Positions
from warehouse.reading.parsers.dates import closing_year, split_year_mark
from warehouse.reading.parsers.words import BLANKS, is_blank, parse_choice
from warehouse.reading.request import Request
from warehouse.reading.selection import is_among
from warehouse.reading.table import Table
from warehouse.run_timings import timing_in_species
from warehouse.species import known_species
from warehouse.wording import counted, quoted, quoted_list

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


def strip_year_marks(table: Table, found: Positions, request: Request) -> Table:
    """Take the marks of footnotes off the years, with a note that lists them."""
    years = [i for name, i in found.items() if request.schema.column(name).type == "year"]
    for position in years if not request.schema.whole_records else ():
        cells = table.cells[position]
        if marked := {
            text: year for text in cells.unique() if (year := split_year_mark(text)[0]) != text
        }:
            request.note(
                Code.REPAIRED, f"read {quoted_list(marked)} as years with the mark of a footnote"
            )
            table = table.with_column(position, cells.replace(marked))
    return table


def close_year_spans(mapped: MappedTable, request: Request) -> MappedTable:
    """Replace each season such as "2022-23" with the year in which it ends, with a note.

    Beside a month, a span does not say which year is meant, and is left to be refused.
    """
    for name in {"year", "brood_year"} & set(mapped.text) if "month" not in mapped.text else ():
        if not request.schema.whole_records and (
            spans := {
                text: year for text in mapped.text[name].unique() if (year := closing_year(text))
            }
        ):
            span, year = next(iter(spans.items()))
            request.note(
                Code.UNCLEAR_NOTATION,
                f"gave each season the year in which it ends: {span} is {year}",
            )
            mapped = mapped.assign(**{name: mapped.text[name].replace(spans)})
    return mapped


def _recode(texts: pd.Series, words: Mapping[str, str]) -> pd.Series:
    """Return the texts with each of the `words` replaced, whatever its case. 2 and 2.0 are alike."""
    recoded = texts.astype(object)
    for old, new in words.items():
        recoded = recoded.mask(is_among(texts, [old]), new)
    return recoded


def recode_cells(table: Table, found: Positions, request: Request) -> Table:
    """Apply the `recode` setting to the columns in `found`."""
    for name, words in request.options.recode.items():
        if name in found:
            table = table.with_column(found[name], _recode(table.cells[found[name]], words))
    return table


def recode_headings(mapped: MappedTable, request: Request) -> MappedTable:
    """Apply the `recode` setting to the columns that a layout has made, as from a wide table's headings."""
    for name, words in request.options.recode.items():
        if name in mapped.text and name not in mapped.positions:
            mapped = mapped.assign(**{name: _recode(mapped.text[name], words).to_numpy()})
    return mapped


def read_species_codes(mapped: MappedTable, request: Request) -> MappedTable:
    """Fill in the run timing from the species' name or code, such as "Late-run sockeye" or 422.

    Warns where a column of species codes contradicts the column of names.
    """
    table, names = mapped.table, mapped.positions["species"]
    sources = [mapped.text["species"]]
    for codes in {table.find(heading) for heading in ("species_id", "species_code")} - {
        None,
        names,
    }:
        pairs = table.cells[[names, codes]].drop_duplicates().to_numpy()
        wrong = [
            (n, code) for n, code in pairs if known_species(code) not in (None, known_species(n))
        ]
        for name, code in wrong:
            request.warn(
                Code.DOUBTFUL_VALUE,
                f"the species is named {quoted(name)}, but its code {code} stands for "
                f"{known_species(code)}. The name was used",
            )
        if table.cells.index.is_unique:
            cells = table.cells[codes].loc[mapped.text.index]
            sources.append(cells.mask(cells.isin([code for _, code in wrong]), ""))
        mapped = replace(mapped, table=mapped.table.using(codes))
    for texts in sources if "run_timing" in request.schema.names else ():
        timings = {text: known_species(text) and timing_in_species(text) for text in texts.unique()}
        if any(timings.values()):
            stated = mapped.text.get("run_timing", pd.Series("", texts.index))
            implied = texts.map(timings).fillna("").to_numpy()
            mapped = mapped.assign(run_timing=stated.mask(is_blank(stated).to_numpy(), implied))
    return mapped


def split_species(mapped: MappedTable, request: Request) -> MappedTable:
    """Move a life stage or an origin from a species such as "Chinook jack" to its own column.

    Refuses the file if that contradicts the row, or if the kind has no such column and the word is not
    "adult". Whole agency records are left alone.
    """
    schema = request.schema
    for label in () if schema.whole_records else mapped.text["species"].unique():
        fish = as_fish(label) or {}
        if "species" not in fish or not fish.keys() & {"life_stage", "origin"}:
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
