"""Age compositions and brood tables with a column an age."""

import re

import numpy as np
import pandas as pd

from warehouse.errors import Refusal, counted, listed, quoted
from warehouse.reading.cells.ages import total_age
from warehouse.reading.cells.words import BLANKS
from warehouse.reading.convert import convert
from warehouse.reading.headings import AgeHeading, column_key
from warehouse.reading.layouts.age_columns import UNAGED, age_columns, stored_ages, stray_columns
from warehouse.reading.layouts.mapping import Cells, complete, pick, stack
from warehouse.reading.layouts.selection import is_among
from warehouse.reading.request import Request
from warehouse.reading.table import Table


def ages(table: Table, found: dict[str, int], request: Request) -> Cells | None:
    if "age" in found:
        cells = pick(table, found)
        labels = cells.text["age"].str.replace(r"(?i)^(age[ _-]*|')", "", regex=True)
        written = {label for label in labels.unique() if label.lower() not in BLANKS}
        stored = stored_ages(written, table, request, cells.headings["age"])
        cells.text["age"] = list(map(stored.get, labels, cells.text["age"]))
        return cells
    if not (columns := age_columns(table, found, request)):
        return None
    found.pop("value", None)
    for position in stray_columns(table, {*found.values(), *columns}):
        heading = table.headings[position]
        if not UNAGED.fullmatch(column_key(heading)):
            raise _no_age(table, position, "or delete the column")
        request.warn(f"left out {quoted(heading)}, so the shares are among the fish of known age")
    spread = {
        position: {"age": age.age} | ({"component": age.component} if age.component else {})
        for position, age in columns.items()
    }
    return stack(table, found, "value", spread)


def _no_age(table: Table, position: int, otherwise: str) -> Refusal:
    return Refusal(
        "holds fish but names no single age, so they would be left out",
        f'Head it with an age, such as "Age 3" or "1.1", {otherwise}',
        row=table.header_row,
        column=table.headings[position],
    )


def brood_table(table: Table, found: dict[str, int], request: Request) -> Cells | None:
    try:
        columns = age_columns(table, found, request)
    except Refusal as refusal:
        if "recruits" not in found:
            raise
        columns = {}
        request.warn(
            f"ignored the ages ({refusal.problem}), so broods that are still at sea cannot be "
            f"told from weak ones. {refusal.remedy}"
        )
    strays = stray_columns(table, {*found.values(), *columns}) if columns else []
    _check_year(table, found, request, by_age=bool(columns))
    if "recruits" in found:
        cells = pick(table, found)
    elif strays:
        raise _no_age(table, strays[0], 'or name the total with `columns = { recruits = "..." }`')
    elif columns:
        cells = _summed(table, found, columns, request)
    else:
        return None
    for position, age in columns.items():
        cells.text[f"_age {age.age}"] = table.cells[position].array
    for position in strays:
        cells.text[f"_unaged {position}"] = table.cells[position].array
    if table.has("UseFlag") and (flagged := is_among(table.column("UseFlag"), ["0"])).any():
        cells.text.loc[flagged, "recruits"] = ""
        request.warn(
            f"took the recruits of {counted(int(flagged.sum()), 'row')} with UseFlag 0 as unknown, "
            "since such rows carry partial sums"
        )
    return cells


def _check_year(table: Table, found: dict[str, int], request: Request, *, by_age: bool) -> None:
    """A table by return year looks just like a brood table, but pairs fish with no parents."""
    if "brood_year" not in found or request.options.shift:
        return
    year = table.headings[found["brood_year"]]
    if re.search(r"(?i)(return|run)[ _.]?y", year):
        raise Refusal(
            "is the year of return, not the brood year",
            "Load the file as escapement and as ages, and the broods are rebuilt. "
            "If all the fish return at one age, set `shift`",
            row=table.header_row,
            column=year,
        )
    if column_key(year) not in ("year", "yr") or "brood_year" in request.options.columns:
        return
    total = column_key(table.headings[found["recruits"]]) if "recruits" in found else ""
    by_return = re.search(r"(?i)(return|run|calendar) year", table.title)
    if not by_return and (re.search(r"rec|^r$", total) or "brood" in table.title.lower()):
        return
    problem = f"{quoted(year)} may be the brood year or the return year"
    remedy = (
        f"If it is the brood year, set `columns = {{ brood_year = {quoted(year)} }}`; "
        "if not, load the file as escapement and as ages"
    )
    if by_age or by_return:
        raise Refusal(problem, remedy, row=table.header_row)
    if total:
        request.warn(f"{problem}, and was taken as the brood year. {remedy}")


def _summed(
    table: Table, found: dict[str, int], columns: dict[int, AgeHeading], request: Request
) -> Cells:
    """Recruits as the sum over ages, for the broods whose every age has come back."""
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
    if table.has("Total"):
        stated = pd.to_numeric(table.column("Total").str.replace(",", ""), errors="coerce")
        if stacked.decimal == "." and (off := (stated - recruits).abs() > 0.02 * stated + 2).any():
            request.warn(
                f'the ages do not add up to "Total" in rows {listed(recruits.index[off])}, and '
                'their sum was used. To use the total, set `columns = { recruits = "Total" }`'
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
