"""The user's declared changes to a file's rows: other names, life stages by season, corrections."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from warehouse.names import name_key
from warehouse.reading.cells.typed import Style, parse_cell
from warehouse.reading.layouts.mapping import Cells
from warehouse.reading.request import Request
from warehouse.settings.sources import Correction


@dataclass(frozen=True)
class Applied:
    """One cell that a correction replaced, or (with no column) one row that it excluded."""

    correction: str
    source_row: int
    column: str | None
    old_value: str | None
    new_value: str | None


@dataclass
class Edits:
    rows: pd.DataFrame
    applied: list[Applied] = field(default_factory=list)
    new_values: list[tuple[np.ndarray, str, Any]] = field(default_factory=list)

    def finish(self) -> None:
        """Put the new values in, once the other cells have been parsed and scaled."""
        for matched, name, value in self.new_values:
            column = self.rows[name]
            if column.dtype == "category" and value not in (None, *column.cat.categories):
                column = column.cat.add_categories([value])
            self.rows[name] = column.mask(matched, value)


def _equal(values: pd.Series, wanted: Any) -> np.ndarray:
    if isinstance(wanted, str):
        alike = [v for v in values.dropna().unique() if name_key(v) == name_key(wanted)]
        return values.isin(alike).to_numpy()
    if values.dtype.kind == "M":
        wanted = pd.Timestamp(wanted)
    return (values == wanted).fillna(False).to_numpy(dtype=bool)


def rename(rows: pd.DataFrame, request: Request) -> None:
    """Apply [aliases] and [[seasons]]."""
    if "stock" in rows and request.rules.aliases:
        names = {
            name_key(other): name
            for name, others in request.rules.aliases.items()
            for other in (name, *others)
        }
        spelled = {stock: names.get(name_key(stock), stock) for stock in rows["stock"].unique()}
        rows["stock"] = rows["stock"].map(spelled).astype("str")


def assign_seasons(rows: pd.DataFrame, cells: Cells, request: Request) -> None:
    """Give a life stage to the rows whose file gives none."""
    if request.kind.name != "weir_counts" or not request.rules.seasons:
        return
    day = rows["date"].dt.strftime("%m-%d")
    unsaid = np.ones(len(rows), dtype=bool)
    if "life_stage" in cells.text:
        unsaid = cells.text["life_stage"].isin(["", "NA"]).to_numpy(copy=True)
    for season in request.rules.seasons:
        first, last = season.window
        after, before = day >= first, day <= last
        chosen = unsaid & (after & before if first <= last else after | before).to_numpy()
        for name, wanted in (("stock", season.stocks), ("species", season.species)):
            if wanted is not None:
                chosen &= np.any([_equal(rows[name], one) for one in wanted], axis=0)
        rows.loc[chosen, "life_stage"] = season.life_stage
        unsaid &= ~chosen


def prepare(rows: pd.DataFrame, cells: Cells, request: Request) -> Edits:
    """Drop excluded rows, and blank the cells that will be replaced. `rows` has only keys yet."""
    assign_seasons(rows, cells, request)
    edits = Edits(rows)
    own = [c for c in request.rules.corrections if c.kind == request.kind.name]
    for correction in sorted(own, key=lambda c: not c.exclude):
        matched = _matching(edits.rows, correction, request)
        if not matched.any():
            continue
        numbers = edits.rows["source_row"][matched].tolist()
        if correction.exclude:
            edits.applied += [Applied(correction.id, row, None, None, None) for row in numbers]
            edits.rows = edits.rows[~matched].reset_index(drop=True)
            cells.text = cells.text[~matched].copy()
        for name, text in correction.set.items():
            old: list[str | None] = [None] * len(numbers)
            if name in cells.text:
                old = cells.text[name][matched].tolist()
                cells.text[name] = cells.text[name].astype(object).mask(matched, "")
            value = parse_cell(text, request.kind.column(name), Style()) if text else None
            edits.new_values.append((matched, name, value))
            edits.applied += [
                Applied(correction.id, row, name, before, text or None)
                for row, before in zip(numbers, old, strict=True)
            ]
    return edits


def _matching(rows: pd.DataFrame, correction: Correction, request: Request) -> np.ndarray:
    matched = np.ones(len(rows), dtype=bool)
    wanted = pd.DataFrame(
        {n: [parse_cell(t, request.kind.column(n), Style())] for n, t in correction.where.items()}
    )
    rename(wanted, request)
    for name, value in wanted.astype(object).iloc[0].items():
        matched &= _equal(rows[name], value)
    return matched
