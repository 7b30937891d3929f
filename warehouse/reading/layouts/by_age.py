"""Age compositions and brood tables with a column an age."""

import numpy as np
import pandas as pd

from warehouse.errors import Refusal, counted, listed, quoted
from warehouse.reading.cells.ages import total_age
from warehouse.reading.cells.words import BLANKS
from warehouse.reading.convert import convert
from warehouse.reading.headings import AgeHeading, as_age, column_key
from warehouse.reading.layouts.mapping import Cells, complete, pick, stack
from warehouse.reading.layouts.selection import is_among
from warehouse.reading.request import Request
from warehouse.reading.table import Table


def _age_columns(table: Table, found: dict[str, int]) -> dict[int, AgeHeading]:
    """The columns headed by an age, but for those with nothing in them."""
    return {
        position: age
        for position, heading in enumerate(table.headings)
        if (age := as_age(heading))
        and position not in found.values()
        and not table.cells[position].str.lower().isin(BLANKS).all()
    }


def ages(table: Table, found: dict[str, int], request: Request) -> Cells | None:
    columns = _age_columns(table, found)
    if "age" in found or not columns:
        return None
    found.pop("value", None)
    spread = {
        position: {"age": age.age} | ({"component": age.component} if age.component else {})
        for position, age in columns.items()
    }
    return stack(table, found, "value", spread)


def brood_table(table: Table, found: dict[str, int], request: Request) -> Cells | None:
    if "recruits" in found:
        cells = pick(table, found)
    elif columns := _age_columns(table, found):
        cells = _summed(table, found, columns, request)
    else:
        return None
    for position, age in _age_columns(table, found).items():
        cells.text[f"_age {age.age}"] = table.cells[position].array
    if table.has("UseFlag") and (flagged := is_among(table.column("UseFlag"), ["0"])).any():
        cells.text.loc[flagged, "recruits"] = ""
        request.warn(
            f"took the recruits of {counted(int(flagged.sum()), 'row')} with UseFlag 0 as unknown, "
            "since such rows carry partial sums"
        )
    return cells


def _summed(
    table: Table, found: dict[str, int], columns: dict[int, AgeHeading], request: Request
) -> Cells:
    """Recruits as the sum over ages, for the broods whose every age has come back."""
    year = table.headings[found["brood_year"]] if "brood_year" in found else ""
    if column_key(year) in ("year", "yr") and "brood_year" not in request.options.columns:
        raise Refusal(
            f"has a column an age, and {quoted(year)} may be the brood year or the return year",
            f"If it is the brood year, set `columns = {{ brood_year = {quoted(year)} }}`; "
            "if not, load the file as ages",
            row=table.header_row,
        )
    spread = {position: {"_age": age.age} for position, age in columns.items()}
    stacked = stack(table, found, "recruits", spread)
    complete(stacked, request)
    # Scale and corrections belong to the sum, and are applied to it later.
    options = request.options.model_copy(update={"scale": {}})
    rows = convert(stacked, Request(request.file_name, options, type(request.rules)())).rows
    rows["age"] = stacked.text["_age"].to_numpy()
    recruits = pd.Series(np.nan, table.cells.index)
    for _, stock in rows.groupby(["stock", "species"], observed=True):
        sums = _complete_sums(stock)
        recruits[sums.index] = sums
    known = recruits.dropna()
    if len(known) > 1 and any(np.allclose(known, whole, rtol=0.02) for whole in (1, 100)):
        raise Refusal(
            "its age columns are shares, not fish", "Add a recruits column, or load it as ages"
        )
    if recruits.isna().any():
        request.tell(
            "left recruits unknown where an age is blank or had not yet returned: rows "
            + listed(recruits.index[recruits.isna()])
        )
    cells = pick(table, found)
    cells.text["_recruits"] = recruits
    cells.text["recruits"] = ""
    return cells


def _complete_sums(stock: pd.DataFrame) -> pd.Series:
    seen = stock[stock["recruits"] > 0]
    if seen["age"].str.contains(".", regex=False).nunique() > 1:
        raise Refusal(
            "gives a stock's returns both by total age and by European age",
            "Keep one set of columns, so that no fish is counted twice",
            row=int(seen["source_row"].iloc[0]),
        )
    stock = stock[stock["age"].isin(seen["age"])]
    return_year = stock["brood_year"] + stock["age"].map(total_age)
    # Some tables write 0 for fish that are still at sea.
    fish = stock["recruits"].where(return_year <= return_year[stock["recruits"] > 0].max())
    return fish.groupby(stock["source_row"]).sum(skipna=False)
