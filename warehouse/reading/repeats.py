"""Settles the rows of one file that share a key."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from warehouse.errors import Refusal
from warehouse.notices import Code
from warehouse.reading.convert import TypedRows, map_distinct
from warehouse.reading.parsers.dates import split_time
from warehouse.reading.request import Request
from warehouse.reading.schema import NUMERIC, Schema
from warehouse.wording import counted, listed, quoted, quoted_list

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
        shared = _combine(shared, schema, how)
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


def _combine(rows: pd.DataFrame, schema: Schema, how: str) -> pd.DataFrame:
    """Give every row the sum or the mean of the rows with its key.

    A sum is unknown if any part is, and so is the sum of several rates. Columns that a rule worked out,
    such as `recruits_at_age`, are blanked.
    """
    groups = rows.groupby(list(schema.key), dropna=False, observed=True)
    # What a rule worked out for one row does not hold for several together.
    combined = rows.assign(**{c.name: None for c in schema.derived if not c.derived_from})
    for name in schema.values:
        column = schema.column(name)
        if column.type not in NUMERIC:
            continue
        if how == "mean":
            combined[name] = groups[name].transform("mean")
        elif column.is_additive:
            # A sum with an unknown part is unknown.
            combined[name] = groups[name].transform("sum", skipna=False)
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
        raise _clash_refusal(pair.iloc[0], pair.iloc[1], parts, schema)
    if len(distinct) < len(rows):
        again = rows["source_row"].drop(index=distinct.index).drop_duplicates()
        request.warn(
            Code.REPEATED_ROWS,
            f"counted {counted(len(rows) - len(distinct), 'repeated row')} once: rows {listed(again)}",
            'If they are different fish, set `repeats = "sum"`',
        )
    return distinct


def _clash_refusal(one: pd.Series, two: pd.Series, parts: Parts, schema: Schema) -> Refusal:
    """Make the refusal of two rows that share a key. It names the first value in which they differ."""
    name = next(n for n in schema.values if str(one[n]) != str(two[n]))
    remedy = 'Delete one, or set `repeats` to "sum", "mean", "first" or "last"'
    table = parts[two["source_part"]].mapped.table
    if one["source_part"] == two["source_part"] and table.cells.index.is_unique:
        first, second = (table.cells.loc[row["source_row"]] for row in (one, two))
        if differing := [
            table.headings[i]
            for i in first.index
            if first[i] != second[i] and table.headings[i] and first[i][:1].isalpha()
        ]:
            headings = quoted_list(differing, 4)
            remedy += f". The rows also differ in {headings}: see `keep` and `columns`"
    key = " ".join(_shown(two[n]) for n in schema.given_key if pd.notna(two[n]))
    return Refusal(
        Code.REPEATED_ROWS,
        f"{quoted(key, 120)} is also in row {one['source_row']}, where its {name} is "
        f"{_shown(one[name])}, not {_shown(two[name])}",
        remedy,
        part=two["source_part"],
        row=int(two["source_row"]),
    )


def _shown(value: object) -> str:
    """Return a value as text for a message: "blank" if it is missing, and a date without its midnight."""
    if pd.isna(value):
        return "blank"
    return f"{value:.12g}" if isinstance(value, float) else str(value).removesuffix(" 00:00:00")
