"""Settles the rows of one file that share a key."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from warehouse.notices import Code
from warehouse.reading.clashes import clash_refusal, find_repeated_figure
from warehouse.reading.convert import TypedRows, map_distinct
from warehouse.reading.parsers.dates import split_time
from warehouse.reading.parts import sum_parts
from warehouse.reading.request import Request
from warehouse.reading.schema import NUMERIC
from warehouse.wording import counted, listed

Parts = Mapping[str, TypedRows]
"""The rows of each member of a zip file. A plain file is one part with no name."""
_HASHED_AT_ONCE = 500_000


def settle_repeats(rows: pd.DataFrame, parts: Parts, request: Request) -> pd.DataFrame:
    """Return one row per key, combining rows that share a key as the `repeats` setting says.

    Without that setting, equal rows count once with a warning, and rows that differ refuse the file.
    Readings at different times of one day are added up or averaged, if the kind has `within_day`.
    """
    schema, how, key = request.schema, request.options.repeats, list(request.schema.key)
    shared = _rows_sharing_a_key(rows, key)
    if shared.empty:
        return rows
    alone = rows.drop(index=shared.index)
    if how:
        request.note(Code.REPEATED_ROWS, f"took the {how} of rows that share a key")
    elif how := schema.within_day:
        times = pd.concat(map(_times_of_day, parts.values()), ignore_index=True)
        shared = _drop_equal(shared.assign(time=times), [*key, "time"], parts, request)
        if shared.duplicated(key).any():
            verb = "averaged" if how == "mean" else "added up"
            request.note(Code.REPEATED_ROWS, f"{verb} the readings within each day")
    else:
        shared = _drop_equal(shared, key, parts, request)
    if how in ("sum", "mean"):
        shared = _combine(shared, request, how)
    settled = shared.drop_duplicates(key, keep="last" if how == "last" else "first")
    return pd.concat([alone, settled]).sort_index().reset_index(drop=True)


def _times_of_day(part: TypedRows) -> pd.Series:
    """Return the time of day in each row's date cell: "" if it has none, and NaN without a date column."""
    dates = part.mapped.text.get("date", pd.Series(index=part.rows.index))
    return pd.Series(map_distinct(dates, lambda text: split_time(text)[1], "str"))


def _rows_sharing_a_key(rows: pd.DataFrame, key: list[str]) -> pd.DataFrame:
    # Hashing first keeps ten million rows within memory.
    slices = (rows.iloc[i : i + _HASHED_AT_ONCE] for i in range(0, len(rows), _HASHED_AT_ONCE))
    hashes = np.concatenate(
        [pd.util.hash_pandas_object(some[key], index=False, categorize=False) for some in slices]
    )
    ordered = np.sort(hashes)
    likely = rows[np.isin(hashes, ordered[1:][ordered[1:] == ordered[:-1]])]
    return likely[likely.duplicated(key, keep=False)]


def _combine(rows: pd.DataFrame, request: Request, how: str) -> pd.DataFrame:
    """Give every row the sum or the mean of the rows with its key.

    The sum of several rates is unknown. Columns that a rule worked out, such as `recruits_at_age`, are
    blanked. Warns of a sum of figures that are only repeated on each row.
    """
    schema = request.schema
    if how == "sum" and (repeated := find_repeated_figure(rows, request)):
        request.warn(
            Code.REPEATED_ROWS,
            f"added up the {repeated}, although it is the same in all the rows of a key",
            'If it is only repeated, read it with `repeats = "first"` in an entry of its own',
        )
    groups = rows.groupby(list(schema.key), dropna=False, observed=True)
    # What a rule worked out for one row does not hold for several together.
    combined = rows.assign(
        **{c.name: None for c in schema.derived if not c.derived_from and c.name != "base_stock"}
    )
    for name in schema.values:
        column = schema.column(name)
        if column.type not in NUMERIC:
            continue
        if how == "mean":
            combined[name] = groups[name].transform("mean")
        elif column.is_additive:
            combined[name] = sum_parts(rows, name, groups.ngroup(), request)
        else:
            combined[name] = rows[name].where(groups[name].transform("size") == 1)
    return combined


def _drop_equal(rows: pd.DataFrame, key: list[str], parts: Parts, request: Request) -> pd.DataFrame:
    """Keep one of each set of equal rows, with a warning, and refuse the file if rows with one key differ.

    A blank is first filled from another row with its key, except in whole agency records.
    """
    schema = request.schema
    if not schema.whole_records:
        # A blank is unknown, so it contradicts nothing.
        groups = rows.groupby(key, dropna=False, observed=True)
        rows = rows.fillna(groups[schema.values].transform("first"))
    distinct = rows.drop_duplicates(key + schema.values)
    clashing = distinct[distinct.duplicated(key, keep=False)]
    for _, pair in clashing.groupby(key, dropna=False, observed=True, sort=False):
        raise clash_refusal(pair.iloc[0], pair.iloc[1], parts[pair["source_part"].iloc[1]], request)
    if len(distinct) < len(rows):
        again = rows["source_row"].drop(index=distinct.index).drop_duplicates()
        request.warn(
            Code.REPEATED_ROWS,
            f"counted {counted(len(rows) - len(distinct), 'repeated row')} once: rows {listed(again)}",
            'If they are different fish, set `repeats = "sum"`' * bool(schema.total),
        )
    return distinct
