"""Adds up rows that are parts of one figure, such as a day's males and females, or a year's fisheries."""

import re
from dataclasses import replace

import pandas as pd

from warehouse.notices import Code
from warehouse.reading.convert import TypedRows
from warehouse.reading.request import Request
from warehouse.reading.words import STATISTICS, heading_words
from warehouse.wording import counted, listed, quoted_list

_OF_ONE_FISH = {"length", "weight", "time", "specimen"}
"""With such a column a row is a fish or a sighting, so even two equal rows are different fish."""
_WHOLE = re.compile(
    r"(?i)(grand |daily |day )?(totals?|sum)( (catch|harvest|count|fish))?:?|combined|(all|both)( \w+)?"
)
_SUBTOTAL = re.compile(r"(?i)total|\b(all|both|combined|sum)\b")
_NO_FISHERY = re.compile(r"(?i)\besc(ape|\b)|spawn")


def add_up_parts(typed: TypedRows, request: Request) -> TypedRows:
    """Return one row per key where an unread column shows that its rows are parts, as `Schema.parts` says.

    A row that is labelled as the total replaces its parts. Rows that this does not explain are left
    as they are, for `repeats`.
    """
    rows, mapped, schema = typed.rows, typed.mapped, request.schema
    key = list(schema.key)
    is_wanted = schema.parts and request.options.repeats in (None, "sum")
    if not is_wanted or not rows.duplicated(key).any() or holds_shares(typed, request):
        return typed
    groups = rows.groupby(key, dropna=False, observed=True, sort=False).ngroup()
    labels, words = _find_labels(typed, groups, request)
    if not words and not mapped.is_row_per_fish:
        return typed
    added = [schema.total] if mapped.is_row_per_fish else []
    added += [name for word in words for name in schema.parts[word] if name not in added]
    is_kept = _choose_rows(labels, groups)
    if is_kept is None or ("harvest" in added and labels.map(_NO_FISHERY.search).any(axis=None)):
        return typed
    # A date may have a time of day, which tells two rows apart as well.
    dates = mapped.text["date"].to_numpy() if "date" in mapped.text else ""
    may_be_alike = mapped.is_row_per_fish or words & _OF_ONE_FISH
    if not may_be_alike and labels.assign(_key=groups, _date=dates)[is_kept].duplicated().any():
        return typed
    kept, groups = rows[is_kept].copy(), groups[is_kept]
    for name in dict.fromkeys(schema.values):
        if name in added:
            continue
        is_varying = kept[name].groupby(groups).transform("nunique") > 1
        if is_varying.any() and schema.column(name).is_additive:
            return typed
        kept[name] = kept[name].groupby(groups).transform("first").mask(is_varying)
    for name in dict.fromkeys(added):
        kept[name] = sum_parts(kept, name, groups, request)
    if not mapped.is_row_per_fish:
        request.note(Code.REPEATED_ROWS, f"added up the rows that differ in {quoted_list(labels)}")
        _warn_of_copies(typed, request)
    mapped = replace(mapped, table=mapped.table.using(*map(mapped.table.headings.index, labels)))
    firsts = kept.index[~groups.duplicated()]
    return replace(typed, rows=kept.loc[firsts].reset_index(drop=True), mapped=mapped.take(firsts))


def holds_shares(typed: TypedRows, request: Request) -> bool:
    """Return whether a composition's figures are shares of parts, which cannot be added without weights.

    They are if each sample adds up to a multiple of 100, or of 1 in fractions.
    """
    schema = request.schema
    if not schema.is_composition or typed.mapped.is_row_per_fish:
        return False
    values = typed.rows[schema.total]
    sums = values.groupby([typed.rows[name] for name in schema.outranked_together]).sum()
    wholes = sums[sums > 0] / (1 if values.max() <= 1 else 100)
    return bool(((wholes.round() > 1) & ((wholes - wholes.round()).abs() < 0.03)).mean() > 0.5)


def _choose_rows(labels: pd.DataFrame, groups: pd.Series) -> pd.Series | None:
    """Return which rows to add up: in each group those labelled as totals, or else all.

    Returns None if that could count fish twice, as with a subtotal such as "Commercial total".
    """
    if labels.columns.empty:
        return pd.Series(True, groups.index)
    is_whole = labels.apply(lambda texts: texts.isin(filter(_WHOLE.fullmatch, texts.unique())))
    n_whole = is_whole.sum(axis=1)
    is_kept = n_whole == n_whole.groupby(groups).transform("max")
    has_total = labels.apply(lambda texts: texts.isin(filter(_SUBTOTAL.search, texts.unique())))
    is_mixed = is_whole[is_kept].groupby(groups[is_kept]).nunique().max(axis=None) > 1
    return None if is_mixed or (has_total & ~is_whole)[is_kept].any(axis=None) else is_kept


def _find_labels(
    typed: TypedRows, groups: pd.Series, request: Request
) -> tuple[pd.DataFrame, set[str]]:
    """Return the columns that name parts and vary within a key, and the words that mark them as such."""
    labels, words = {}, set[str]()
    for heading, texts in typed.mapped.unread.items():
        named = heading_words(heading) & request.schema.parts.keys()
        is_label = named and not heading_words(heading) & (
            STATISTICS | {"count", "number", "total"}
        )
        if is_label and texts.groupby(groups).nunique().max() > 1:
            labels[heading] = texts
            words |= named
    return pd.DataFrame(labels, typed.rows.index), words


def sum_parts(rows: pd.DataFrame, name: str, groups: pd.Series, request: Request) -> pd.Series:
    """Return for each row the sum of column `name` over its group.

    A blank part adds nothing, with a warning, unless the column needs all its parts.
    """
    total = rows[name].groupby(groups).transform("sum", min_count=1)
    is_blank = rows[name].isna() & total.notna()
    if request.schema.column(name).needs_all_parts:
        return total.mask(is_blank.groupby(groups).transform("any"))
    if is_blank.any():
        request.warn(
            Code.TAKEN_AS_MISSING,
            f"the {name} is blank in rows {listed(rows['source_row'][is_blank].unique())}, and added "
            "nothing to its sum",
            "Write 0 where there were no fish",
        )
    return total


def _warn_of_copies(typed: TypedRows, request: Request) -> None:
    """Warn of rows that were added up although they are alike in every cell."""
    cells = typed.mapped.table.cells
    if not request.options.repeats and (is_copy := cells.duplicated()).any():
        request.warn(
            Code.REPEATED_ROWS,
            f"took {counted(is_copy.sum(), 'row')} that repeat others in every cell as more fish: rows "
            + listed(cells.index[is_copy].astype(int)),
            'If they are copies, delete them. If not, confirm that with `repeats = "sum"`',
        )
