"""Keeps a brood table's returns by age, for forecasts, where they agree with its recruits."""

import numpy as np
import pandas as pd

from warehouse.reading.cells.ages import total_age
from warehouse.reading.cells.numbers import parse_number
from warehouse.reading.convert import mapped
from warehouse.reading.layouts.mapping import Cells
from warehouse.reading.request import Request


def _fish(text: str, decimal: str) -> float | None:
    try:
        fish = parse_number(text, decimal)
    except ValueError:
        return None
    return fish if fish >= 0 else None


def keep_ages(rows: pd.DataFrame, cells: Cells, request: Request) -> None:
    """These columns are extras. Nothing is refused over them: what does not add up is not kept."""
    rows["recruits_at_age"] = pd.Series(index=rows.index, dtype="str")
    labelled = pd.DataFrame(
        {
            name.removeprefix("_age "): mapped(
                cells.text[name], lambda text: _fish(text, cells.decimal), "float64"
            )
            for name in cells.text
            if name.startswith("_age ")
        }
    ) * request.options.scale.get("recruits", 1)
    european = [label for label in labelled if "." in label]
    notations = [
        own.T.groupby(total_age).sum(min_count=1).T
        for own in (labelled[european], labelled.drop(columns=european))
        if not own.empty
    ]
    for _, stock in rows.groupby(["stock_key", "species"]) if notations else ():
        for notation in notations:
            if (pairs := _pairs(stock, notation.loc[stock.index])) is not None:
                rows.loc[stock.index, "recruits_at_age"] = pairs
                break


def _pairs(stock: pd.DataFrame, table: pd.DataFrame) -> list[str | None] | None:
    fish, ages, recruits = table.to_numpy(), table.columns.to_numpy(), stock["recruits"].to_numpy()
    returned = fish > 0
    adds_up = np.abs(np.nansum(fish, axis=1) - recruits) <= 0.02 * recruits + 2
    compared = np.isfinite(recruits) & returned.any(axis=1)
    if not compared.any() or adds_up[compared].mean() < 0.5:
        return None
    years = stock["brood_year"].to_numpy(int)[:, None] + ages
    # In a whole brood a blank is no fish. In one still at sea, a zero may be a year yet to come.
    is_known = adds_up[:, None] | (
        np.isnan(recruits)[:, None] & np.isfinite(fish) & (years <= years[returned].max())
    )
    is_known &= returned.any(axis=0)
    return [
        " ".join(f"{age}:{value:.10g}" for age, value in zip(ages[known], row[known], strict=True))
        or None
        for row, known in zip(np.nan_to_num(fish), is_known, strict=True)
    ]
