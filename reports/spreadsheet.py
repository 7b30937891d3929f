"""Keeps users' text from running as a formula when a CSV is opened in a spreadsheet."""

import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def escape_formula(value: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula.

    Spreadsheets read a leading apostrophe as "this is text". Other values, including text such as
    "-1.5" that is a number, are returned unchanged.
    """
    if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS):
        try:
            float(value)
        except ValueError:
            return "'" + value
    return value


def encode_csv(rows: pd.DataFrame, *, header: bool = True) -> bytes:
    """Return the rows as UTF-8 CSV bytes, with text that looks like a formula escaped.

    With `header`, the bytes start with a byte-order mark, without which Excel misreads accents.
    """
    safe = rows.rename(columns=escape_formula)
    for position, dtype in enumerate(safe.dtypes):
        if dtype.kind == "O":
            safe.isetitem(position, safe.iloc[:, position].astype(object).map(escape_formula))
    return safe.to_csv(index=False, header=header).encode("utf-8-sig" if header else "utf-8")
