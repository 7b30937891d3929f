"""Brood tables, which may have one column per age."""

import re
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from warehouse.kinds.brood_tables.returns_by_age import keep_returns_by_age
from warehouse.kinds.common.age_columns import (
    find_age_columns,
    find_ageless_columns,
    no_age_refusal,
)
from warehouse.reading.convert import convert
from warehouse.reading.parsers.ages import total_age
from warehouse.reading.toolkit import (
    AgeHeading,
    Code,
    MappedTable,
    Positions,
    Refusal,
    Request,
    Table,
    check_complete,
    column_key,
    listed,
    pick,
    quoted,
    stack,
)


def read_brood_table(table: Table, found: Positions, request: Request) -> MappedTable | None:
    """Read a brood table. Without a recruits column, the recruits are the sum of its columns of ages.

    Returns None if it has neither. Refuses a table that seems to be by return year. Unclear ages refuse
    the file if they must be added up, and are otherwise ignored with a warning.
    """
    try:
        columns = find_age_columns(table, found, request)
    except Refusal as refusal:
        if "recruits" not in found:
            raise
        columns = {}
        request.warn(
            Code.IGNORED_COLUMNS,
            f"ignored the ages ({refusal.notice.text}), so broods that are still at sea cannot be "
            "told from weak ones",
            refusal.notice.remedy,
        )
    ageless = find_ageless_columns(table, {*found.values(), *columns}) if columns else []
    _check_brood_year(table, found, request, by_age=bool(columns))
    mapped = pick(table, found)
    if "recruits" not in found:
        if not columns:
            return None
        if ageless:
            raise no_age_refusal(
                table, ageless[0], 'or name the total with `columns = { recruits = "..." }`'
            )
        recruits = _sum_ages(table, found, columns, request)
        mapped = replace(mapped.assign(recruits=""), computed={"recruits": recruits})
    ages = {age.age: position for position, age in columns.items()}
    return replace(mapped, rules=(partial(keep_returns_by_age, ages=ages, ageless=ageless),))


def _check_brood_year(table: Table, found: Positions, request: Request, *, by_age: bool) -> None:
    """Refuse a table by return year, which looks the same but pairs fish with the wrong parents.

    A plain "Year" is refused if the table has columns of ages (`by_age`) or its title speaks of return
    years, and otherwise gets a warning. It passes if the settings, the title or the heading of the
    recruits show that it is the brood year. Nothing is checked if `shift` is set.
    """
    if "brood_year" not in found or request.options.shift:
        return
    year = table.headings[found["brood_year"]]
    if re.search(r"(?i)(return|run)[ _.]?y", year):
        raise table.refusal(
            Code.UNCLEAR_COLUMN,
            "is the year of return, not the brood year",
            "Load the file as escapement and as ages, and the broods are rebuilt. "
            "If all the fish return at one age, set `shift`",
            year,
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
        raise table.refusal(Code.UNCLEAR_COLUMN, problem, remedy)
    if total:
        request.warn(Code.UNCLEAR_COLUMN, f"{problem}, and was taken as the brood year", remedy)


def _sum_ages(
    table: Table, found: Positions, columns: dict[int, AgeHeading], request: Request
) -> pd.Series:
    """Return each row's recruits as the sum over ages; NaN, with a note, unless every age has returned.

    Refuses the file if the ages are shares and not fish. Warns if the sums differ from a Total column.
    """
    stacked = stack(table, found, "recruits", {i: {"age": age.age} for i, age in columns.items()})
    check_complete(stacked, request)
    # Scale and corrections belong to the sum, and are applied to it later.
    options = request.options.model_copy(update={"scale": {}})
    typed = convert(
        stacked, replace(request, options=options, aliases={}, corrections=(), notices=[])
    )
    rows = typed.rows.assign(age=stacked.text["age"].to_numpy())
    recruits = pd.Series(np.nan, table.cells.index)
    for _, stock in rows.groupby(["stock", "species"], observed=True):
        sums = _complete_sums(stock)
        recruits[sums.index] = sums
    known = recruits.dropna()
    if len(known) > 1 and any(np.allclose(known, whole, rtol=0.02) for whole in (1, 100)):
        raise Refusal(
            Code.UNITS,
            "its age columns are shares, not fish",
            "Add a recruits column, or load it as ages",
        )
    if table.has("Total"):
        stated = pd.to_numeric(table.column("Total").str.replace(",", ""), errors="coerce")
        if (
            typed.mapped.decimal == "."
            and (off := (stated - recruits).abs() > 0.02 * stated + 2).any()
        ):
            request.warn(
                Code.DOUBTFUL_VALUE,
                f'the ages do not add up to "Total" in rows {listed(recruits.index[off])}, and '
                "their sum was used",
                'To use the total, set `columns = { recruits = "Total" }`',
            )
    if recruits.isna().any():
        request.note(
            Code.UNFINISHED_BROODS,
            "left recruits unknown where an age is blank or had not yet returned: rows "
            + listed(recruits.index[recruits.isna()]),
        )
    return recruits


def _complete_sums(stock: pd.DataFrame) -> pd.Series:
    """Sum one stock's fish by row of the file, over the ages at which it has ever returned.

    A row's sum is NaN if one of those ages is blank, or falls after the last year with any returns.
    Refuses the file if the stock has fish under both total and European ages.
    """
    seen = stock[stock["recruits"] > 0]
    if seen["age"].str.contains(".", regex=False).nunique() > 1:
        raise Refusal(
            Code.UNCLEAR_COLUMN,
            "gives a stock's returns both by total age and by European age",
            "Keep one set of columns, so that no fish is counted twice",
            row=int(seen["source_row"].iloc[0]),
        )
    stock = stock[stock["age"].isin(seen["age"])]
    return_year = stock["brood_year"] + stock["age"].map(total_age)
    # Some tables write 0 for fish that are still at sea.
    fish = stock["recruits"].where(return_year <= return_year[stock["recruits"] > 0].max())
    return fish.groupby(stock["source_row"]).sum(skipna=False)
