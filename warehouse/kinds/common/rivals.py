"""Finds an unread column that may be the whole figure, where the one that was read is only a part."""

import pandas as pd

from warehouse.reading.options import UNKNOWN
from warehouse.reading.toolkit import (
    Code,
    MappedTable,
    Request,
    as_setting,
    heading_words,
    quoted,
    rough_numbers,
)
from warehouse.reading.words import KNOWN

_OF_THE_WHOLE = {"total", "estimate"}


def check_rivals(rows: pd.DataFrame, mapped: MappedTable, request: Request) -> None:
    """Warn of a larger figure with a fitting heading, such as "Estimate" beside "Count".

    If the column that was read was itself only guessed, this refuses the file.
    """
    name = request.schema.fish[0]
    column = request.schema.column(name)
    headings = (
        set(mapped.stacked_headings) if mapped.stacked == name else {mapped.headings.get(name)}
    )
    if name in request.options.columns or len(headings) != 1 or not (chosen := headings.pop()):
        return
    rivals = []
    for heading, texts in mapped.unread.items():
        words, figures = heading_words(heading), rough_numbers(texts)
        is_named = any(core <= words for core in column.cores) or "estimate" in words
        is_fitting = is_named and not (words & KNOWN) - column.allowed - {"population"}
        steps = figures.diff().dropna()
        is_running = "date" in rows and len(steps) > 3 and (steps >= 0).mean() > 0.9
        is_larger = (figures > rows[name] + 1).sum() > 0.2 * len(rows)
        if is_fitting and is_larger and not is_running and not words & {"sample", "id"}:
            rivals.append(heading)
    if not rivals:
        return
    wholes = [heading for heading in rivals if heading_words(heading) & _OF_THE_WHOLE]
    whole = max(
        wholes, key=lambda heading: rough_numbers(mapped.unread[heading]).sum(), default=UNKNOWN
    )
    is_whole = bool(heading_words(chosen) & _OF_THE_WHOLE)
    problem = f"{quoted(rivals[0] if whole == UNKNOWN else whole)} is larger than {quoted(chosen)}"
    remedy = f"Name the {name} in `columns`, as one heading or as a list of its parts"
    if whole != UNKNOWN:
        remedy += f", as with {as_setting(columns={name: whole})}"
    if (name in request.guessed or mapped.stacked == name) and not is_whole:
        refusal = mapped.table.refusal(
            Code.UNCLEAR_COLUMN, f"{problem}, and either may be the {name}", remedy
        )
        raise refusal.offering({"columns": {name: whole}})
    request.warn(Code.UNCLEAR_COLUMN, f"{problem}, which was taken as the {name}", remedy)
