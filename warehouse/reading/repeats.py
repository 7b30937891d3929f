"""Rows of one file that share a key."""

import numpy as np
import pandas as pd

from warehouse.errors import Refusal, counted, listed, quoted
from warehouse.kinds import NUMERIC, Kind
from warehouse.reading.request import Request
from warehouse.reading.table import Table


def settle_repeats(rows: pd.DataFrame, tables: dict[str, Table], request: Request) -> pd.DataFrame:
    """One row a key. Equal rows count once; different ones need the `repeats` setting."""
    kind, how = request.kind, request.options.repeats
    key = list(kind.key)
    shared = _sharing_a_key(rows, key)
    if not len(shared):
        return rows
    if "_time" in rows and (kind.name in ("environment", "weir_counts")) and not how:
        shared = _without_equal(shared, [*key, "_time"], tables, request)
        within_days = shared.duplicated(key).any()
        how = "mean" if kind.name == "environment" else "sum"
        if within_days:
            verb = "averaged" if how == "mean" else "added up"
            request.tell(f"{verb} the readings within each day")
    elif not how:
        shared = _without_equal(shared, key, tables, request)
    else:
        request.tell(f"took the {how} of rows that share a key")
    if how in ("sum", "mean"):
        shared = _combined(shared, kind, how)
    settled = shared.drop_duplicates(key, keep="last" if how == "last" else "first")
    alone = rows.drop(index=_sharing_a_key(rows, key).index)
    return pd.concat([alone, settled]).sort_index().reset_index(drop=True)


def _sharing_a_key(rows: pd.DataFrame, key: list[str]) -> pd.DataFrame:
    # Hashing first keeps ten million recoveries within memory.
    hashes = np.concatenate([
        pd.util.hash_pandas_object(rows.iloc[i : i + 500_000][key], index=False, categorize=False)
        for i in range(0, len(rows), 500_000)
    ])  # fmt: skip
    ordered = np.sort(hashes)
    likely = rows[np.isin(hashes, ordered[1:][ordered[1:] == ordered[:-1]])]
    return likely[likely.duplicated(key, keep=False)]


def _combined(rows: pd.DataFrame, kind: Kind, how: str) -> pd.DataFrame:
    groups = rows.groupby(list(kind.key), dropna=False, observed=True)
    combined = rows.copy()
    if "recruits_at_age" in rows:
        combined["recruits_at_age"] = None
    for name in kind.values:
        if kind.column(name).type not in NUMERIC:
            continue
        if how == "mean":
            combined[name] = groups[name].transform("mean")
        elif name in ("harvest_rate", "cv"):
            combined[name] = rows[name].where(groups[name].transform("size") == 1)
        else:
            # A sum with an unknown part is unknown.
            combined[name] = groups[name].transform("sum", skipna=False)
    return combined


def _without_equal(
    rows: pd.DataFrame, key: list[str], tables: dict[str, Table], request: Request
) -> pd.DataFrame:
    kind = request.kind
    if not kind.whole_records:
        # A blank is unknown, so it contradicts nothing.
        known = rows.groupby(key, dropna=False, observed=True)[list(kind.values)].transform("first")
        rows = rows.fillna(known)
    distinct = rows.drop_duplicates([*key, *kind.values])
    clashing = distinct[distinct.duplicated(key, keep=False)]
    if len(clashing):
        pair = next(iter(clashing.groupby(key, dropna=False, observed=True, sort=False)))[1]
        raise _clash(pair.iloc[0], pair.iloc[1], tables, kind)
    if len(distinct) < len(rows):
        again = rows["source_row"].drop(index=distinct.index).drop_duplicates()
        request.warn(
            f"counted {counted(len(rows) - len(distinct), 'repeated row')} once: "
            f'rows {listed(again)}. If they are different fish, set `repeats = "sum"`'
        )
    return distinct


def _clash(one: pd.Series, two: pd.Series, tables: dict[str, Table], kind: Kind) -> Refusal:
    name = next(n for n in kind.values if str(one[n]) != str(two[n]))
    remedy = 'Delete one, or set `repeats` to "sum", "mean", "first" or "last"'
    table = tables[two["source_part"]]
    if one["source_part"] == two["source_part"] and table.cells.index.is_unique:
        first, second = (table.cells.loc[row["source_row"]] for row in (one, two))
        words = [
            table.headings[i] for i in first.index
            if first[i] != second[i] and table.headings[i] and first[i][:1].isalpha()
        ]  # fmt: skip
        if words:
            remedy += f". The rows also differ in {listed(map(quoted, words), 4)}: see `keep` and `columns`"
    refusal = Refusal(
        f"{describe_key(two, kind)} is also in row {one['source_row']}, where its {name} is "
        f"{shown(one[name])}, not {shown(two[name])}",
        remedy,
        row=int(two["source_row"]),
    )
    refusal.part = two["source_part"]
    return refusal


def shown(value: object) -> str:
    if pd.isna(value):
        return "blank"
    if isinstance(value, float):
        return f"{value:.12g}"
    return str(value).removesuffix(" 00:00:00")


def describe_key(row: pd.Series, kind: Kind) -> str:
    return quoted(" ".join(shown(row[n]) for n in kind.given_key if pd.notna(row[n])), 120)
