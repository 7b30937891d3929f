"""A brood table's returns by age: they show the broods still at sea, and feed the forecasts."""

import numpy as np
import pandas as pd

from warehouse.errors import listed, quoted
from warehouse.reading.cells.ages import total_age
from warehouse.reading.cells.numbers import parse_number
from warehouse.reading.convert import mapped
from warehouse.reading.layouts.mapping import Cells
from warehouse.reading.request import Request

SHORT, NEARLY_WHOLE = 0.1, 0.01
"""The usual share of a brood that returns at the ages it still lacks."""


def _fish(text: str, decimal: str) -> float | None:
    try:
        fish = parse_number(text, decimal)
    except ValueError:
        return None
    return fish if fish >= 0 else None


def keep_ages(rows: pd.DataFrame, cells: Cells, request: Request) -> None:
    """These columns are extras. Nothing is refused over them: what does not add up is not kept."""
    rows["recruits_at_age"] = pd.Series(index=rows.index, dtype="str")
    labelled, unaged = (
        pd.DataFrame(
            {
                name.removeprefix(prefix): mapped(
                    cells.text[name], lambda text: _fish(text, cells.decimal), "float64"
                )
                for name in cells.text
                if name.startswith(prefix)
            },
            rows.index,
        )
        * request.options.scale.get("recruits", 1)
        for prefix in ("_age ", "_unaged ")
    )
    european = [label for label in labelled if "." in label]
    notations = [
        own.T.groupby(total_age).sum(min_count=1).T
        for own in (labelled[european], labelled.drop(columns=european))
        if not own.empty
    ]
    others = unaged.sum(axis=1).astype(float)
    emptied: list[str] = []
    doubted: list[str] = []
    for _, stock in rows.groupby(["stock_key", "species"]) if notations else ():
        for notation in notations:
            table = notation.loc[stock.index]
            at_sea, is_clear = _still_at_sea(stock, table, others[stock.index])
            if len(at_sea):
                years = listed(stock["brood_year"][at_sea])
                (emptied if is_clear else doubted).append(
                    f"{quoted(stock['stock'].iloc[0])} {years}"
                )
            if is_clear:
                rows.loc[at_sea, "recruits"] = np.nan
            if (pairs := _pairs(rows.loc[stock.index], table)) is not None:
                rows.loc[stock.index, "recruits_at_age"] = pairs
                break
    if emptied:
        request.warn(
            "took the recruits as unknown where older ages have yet to return, since the total "
            f"holds only the younger fish: {listed(dict.fromkeys(emptied))}"
        )
    if doubted:
        request.warn(
            "kept the recruits of broods that lack their older ages, and may still be at sea: "
            f"{listed(dict.fromkeys(doubted))}. If they are, blank their recruits, in the file "
            "or with [[corrections]]"
        )


def _still_at_sea(
    stock: pd.DataFrame, table: pd.DataFrame, unaged: pd.Series
) -> tuple[pd.Index, bool]:
    """The broods whose total lacks ages yet to return, and whether that is beyond doubt.

    One short brood may be a failed one. Several in a row are the corner of an unfinished table.
    """
    fish, recruits = table.to_numpy(), stock["recruits"].to_numpy()
    returned = fish > 0
    if not returned.any():
        return stock.index[:0], False
    years = stock["brood_year"].to_numpy(int)[:, None] + table.columns.to_numpy(int)
    to_come = (years > years[returned].max()) & returned.any(axis=0)
    usual = np.nansum(fish, axis=0) / np.maximum((~to_come).sum(axis=0), 1)
    lacking = to_come @ usual / usual.sum()
    total = np.nansum(fish, axis=1) + unaged.to_numpy()
    is_sum = np.abs(total - recruits) <= 0.02 * recruits + 2
    is_blank = (to_come & np.isnan(fish)) @ usual / usual.sum() > NEARLY_WHOLE
    short, blank = is_sum & (lacking > SHORT), is_sum & is_blank
    if short.sum() > 1 or (short.any() and blank.sum() > 1):
        return stock.index[is_sum & (lacking > NEARLY_WHOLE)], True
    return stock.index[short | blank], False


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
