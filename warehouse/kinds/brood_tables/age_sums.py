"""Works out the recruits of a brood table that gives only its returns by age."""

from dataclasses import replace

import numpy as np
import pandas as pd

from warehouse.reading.convert import convert
from warehouse.reading.parsers.ages import total_age
from warehouse.reading.toolkit import (
    AgeHeading,
    Code,
    Positions,
    Refusal,
    Request,
    Table,
    listed,
    stack,
)


def sum_ages(
    table: Table, found: Positions, columns: dict[int, AgeHeading], request: Request
) -> pd.Series:
    """Return each row's recruits as the sum over ages; NaN, with a note, unless every age has returned.

    Warns if the sums differ from a Total column.
    """
    stacked = stack(table, found, "recruits", {i: {"age": age.age} for i, age in columns.items()})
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
