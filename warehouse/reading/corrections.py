"""The user's declared changes to a file's rows: the [[corrections]]."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from warehouse.names import name_key
from warehouse.reading.mapping import MappedTable
from warehouse.reading.parsers.cell import Style, parse_cell
from warehouse.reading.request import Request
from warehouse.reading.stock_names import is_among_stocks


@dataclass(frozen=True)
class AppliedCorrection:
    """One cell that a correction replaced, or (with no column) one row that it excluded."""

    correction_id: str
    source_row: int
    column_name: str | None = None
    old_value: str | None = None
    new_value: str | None = None


@dataclass(frozen=True)
class Edits:
    """The rows that the corrections leave, and the values that are still to be put in."""

    rows: pd.DataFrame
    mapped: MappedTable
    applied: list[AppliedCorrection]
    new_values: list[tuple[np.ndarray, str, Any]]
    """The rows, the column and the value of each."""

    def set_values(self, rows: pd.DataFrame, request: Request) -> pd.DataFrame:
        """Return the rows with the corrected values. Call it after the other cells are scaled.

        Where several rows have one key, and so may be added up, only one gets a corrected count.
        """
        for matched, name, value in self.new_values:
            column = rows[name]
            if column.dtype == "category" and value not in (None, *column.cat.categories):
                column = column.cat.add_categories([value])
            column = column.mask(matched, value)
            if request.schema.parts and name in (request.schema.total, *request.schema.fish):
                keep: Any = "last" if request.options.repeats == "last" else "first"
                column = column.mask(matched & rows.duplicated(request.schema.given_key, keep=keep))
            rows = rows.assign(**{name: column})
        return rows


def is_equal(values: pd.Series, wanted: Any) -> np.ndarray:
    """Return which values equal the wanted one. Names match whatever their case or spacing."""
    if isinstance(wanted, str):
        alike = [v for v in values.dropna().unique() if name_key(v) == name_key(wanted)]
        return values.isin(alike).to_numpy()
    if values.dtype.kind == "M":
        wanted = pd.Timestamp(wanted)
    return (values == wanted).fillna(False).to_numpy(dtype=bool)


def match_corrections(rows: pd.DataFrame, mapped: MappedTable, request: Request) -> Edits:
    """Match the corrections to the rows: drop the excluded rows, and blank the text of cells to be replaced.

    `rows` has only its key columns so far. The result has the new values, for `Edits.set_values` to put
    in later, and a record of each change.
    """

    def parse(name: str, text: str) -> Any:
        return parse_cell(text, request.schema.column(name), Style())

    applied, new_values = [], []
    for correction in sorted(request.corrections, key=lambda c: not c.exclude):
        tests = [
            is_among_stocks(rows, [text], request)
            if name == "stock"
            else is_equal(rows[name], parse(name, text))
            for name, text in correction.where.items()
        ]
        matched = np.all(tests, axis=0)
        if not (numbers := rows["source_row"][matched].tolist()):
            continue
        if correction.exclude:
            applied += [AppliedCorrection(correction.id, row) for row in numbers]
            rows, mapped = rows[~matched].reset_index(drop=True), mapped.take(~matched)
        for name, text in correction.set.items():
            old = [None] * len(numbers)
            if name in mapped.text:
                old = mapped.text[name][matched].tolist()
                mapped = mapped.assign(**{name: mapped.text[name].astype(object).mask(matched, "")})
            new_values.append((matched, name, parse(name, text) if text else None))
            applied += [
                AppliedCorrection(correction.id, row, name, before, new_value=text or None)
                for row, before in zip(numbers, old, strict=True)
            ]
    return Edits(rows, mapped, applied, new_values)
