"""A brood table's returns by age: they show the broods still at sea, and feed the forecasts."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from warehouse.reading.parsers.ages import total_age
from warehouse.reading.toolkit import (
    Code,
    MappedTable,
    Positions,
    Request,
    listed,
    map_distinct,
    quoted,
    try_number,
)

AT_SEA_YEARS = 6
"""The last broods of a table, up to this many, may be without any returns because they are still at sea."""
SHORT, NEARLY_WHOLE = 0.1, 0.01
"""Limits on the share of a brood that usually returns at the ages which it still lacks."""


def keep_returns_by_age(
    rows: pd.DataFrame,
    mapped: MappedTable,
    request: Request,
    *,
    ages: Positions,
    ageless: list[int],
) -> pd.DataFrame:
    """Return the rows with their recruits by age, and without the recruits of broods plainly still at sea.

    Warns of those broods, and of doubtful ones, which keep their recruits. `ages` and `ageless` are the
    positions of the file's columns of fish with and without an age. They are extras, so nothing is
    refused over them: ages that do not add up are not kept.
    """

    def read_fish(positions: Mapping[Any, int]) -> pd.DataFrame:
        parse = partial(try_number, decimal=mapped.decimal)
        columns = {
            k: map_distinct(mapped.beside(i), parse, "float64") for k, i in positions.items()
        }
        fish = pd.DataFrame(columns, rows.index)
        return fish.where(fish >= 0) * request.options.scale.get("recruits", 1)

    rows, labelled = rows.copy(), read_fish(ages)
    european = [label for label in labelled if "." in label]
    notations = [
        (columns.T.groupby(total_age).sum(min_count=1).T, columns)
        for columns in (labelled[european], labelled.drop(columns=european))
        if not columns.empty
    ]
    unaged = read_fish(dict(enumerate(ageless))).sum(axis=1).astype(float)
    emptied: list[str] = []
    doubted: list[str] = []
    for _, stock in rows.groupby(["stock_key", "species"]) if notations else ():
        for by_total_age, as_written in notations:
            table = by_total_age.loc[stock.index]
            at_sea, is_clear = _find_broods_at_sea(stock, table, unaged[stock.index])
            if len(at_sea):
                (emptied if is_clear else doubted).append(
                    f"{quoted(stock['stock'].iloc[0])} {listed(stock['brood_year'][at_sea])}"
                )
            if is_clear:
                rows.loc[at_sea, "recruits"] = np.nan
            if (pairs := _write_age_pairs(rows.loc[stock.index], table)) is not None:
                rows.loc[stock.index, "recruits_at_age"] = pairs
                if "." in as_written.columns[0]:
                    rows.loc[stock.index, "recruits_at_european_age"] = _write_age_pairs(
                        rows.loc[stock.index], as_written.loc[stock.index]
                    )
                break
    if emptied:
        request.warn(
            Code.UNFINISHED_BROODS,
            "took the recruits as unknown where older ages have yet to return, since the total "
            f"holds only the younger fish: {listed(dict.fromkeys(emptied))}",
        )
    if doubted:
        request.warn(
            Code.UNFINISHED_BROODS,
            "kept the recruits of broods that lack their older ages, and may still be at sea: "
            f"{listed(dict.fromkeys(doubted))}",
            "If they are, blank their recruits, in the file or with [[corrections]]",
        )
    return rows


def _find_broods_at_sea(
    stock: pd.DataFrame, table: pd.DataFrame, unaged: pd.Series
) -> tuple[pd.Index, bool]:
    """Return the broods whose total lacks ages yet to return, and whether that is beyond doubt.

    One short brood may be a failed one. Several are the corner of an unfinished table. `table` has the
    stock's fish with one column per total age, and `unaged` has each brood's other fish.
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
    is_sum = adds_up(total, recruits)
    is_blank = (to_come & np.isnan(fish)) @ usual / usual.sum() > NEARLY_WHOLE
    short, blank = is_sum & (lacking > SHORT), is_sum & is_blank
    if short.sum() > 1 or (short.any() and blank.sum() > 1):
        return stock.index[is_sum & (lacking > NEARLY_WHOLE)], True
    return stock.index[short | blank], False


def _write_age_pairs(stock: pd.DataFrame, table: pd.DataFrame) -> list[str | None] | None:
    """Return each brood's `age:fish` pairs, or None if most broods' ages do not sum to their recruits.

    It is also None if no brood can be compared. A single brood gets None if its ages do not add up, but
    one whose recruits are unknown gets the ages that have returned so far.
    """
    fish, ages, recruits = table.to_numpy(), table.columns.to_numpy(), stock["recruits"].to_numpy()
    returned = fish > 0
    is_sum = adds_up(np.nansum(fish, axis=1), recruits)
    compared = np.isfinite(recruits) & returned.any(axis=1)
    if not compared.any() or is_sum[compared].mean() < 0.5:
        return None
    years = stock["brood_year"].to_numpy(int)[:, None] + [total_age(str(age)) for age in ages]
    # In a whole brood a blank is no fish. In one still at sea, a zero may be a year yet to come.
    is_known = is_sum[:, None] | (
        np.isnan(recruits)[:, None] & np.isfinite(fish) & (years <= years[returned].max())
    )
    is_known &= returned.any(axis=0)
    return [
        " ".join(f"{age}:{value:.10g}" for age, value in zip(ages[known], row[known], strict=True))
        or None
        for row, known in zip(np.nan_to_num(fish), is_known, strict=True)
    ]


def adds_up(total: Any, recruits: Any) -> Any:
    """Return where `total` equals `recruits`, to within 2% plus two fish."""
    return np.abs(total - recruits) <= 0.02 * recruits + 2


def blank_last_zeros(rows: pd.DataFrame, mapped: MappedTable, request: Request) -> pd.DataFrame:
    """Take recruits of zero after a stock's last returns as unknown, with a warning.

    A spreadsheet's sum gives zero for a brood that is still at sea.
    """
    stocks = [rows["stock_key"], rows["species"]]
    last = rows["brood_year"].where(rows["recruits"] > 0).groupby(stocks).transform("max")
    is_recent = (
        rows["brood_year"].groupby(stocks).transform("max") - rows["brood_year"] < AT_SEA_YEARS
    )
    is_last = ((rows["recruits"] == 0) & (rows["brood_year"] > last) & is_recent).fillna(False)
    if is_last.any():
        request.warn(
            Code.UNFINISHED_BROODS,
            f"took recruits of 0 in the last broods as unknown: rows {listed(rows['source_row'][is_last])}",
            "If they are still at sea, leave their recruits blank",
        )
    return rows.assign(recruits=rows["recruits"].mask(is_last))
