"""Keeps users' text from running as a formula when a CSV is opened in a spreadsheet."""

import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def guarded(value: object) -> object:
    """A leading apostrophe is the spreadsheets' own mark for text."""
    if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS):
        try:
            float(value)
        except ValueError:
            return "'" + value
    return value


def as_csv(rows: pd.DataFrame, *, header: bool = True) -> bytes:
    """The first piece has a byte-order mark, without which Excel misreads accents."""
    safe = rows.rename(columns=guarded)
    for position, dtype in enumerate(safe.dtypes):
        if dtype.kind == "O":
            safe.isetitem(position, safe.iloc[:, position].astype(object).map(guarded))
    return safe.to_csv(index=False, header=header).encode("utf-8-sig" if header else "utf-8")
