"""What release and recovery records share, and repairs of what spreadsheets do to tag codes."""

import re

import pandas as pd

from warehouse.reading.toolkit import Code, Column, Request, counted, map_distinct

FORMAT_VERSION = Column(
    "format_version",
    "code",
    "The version of the PSC format.",
    is_compared=False,
    normalise=lambda text: text.replace(",", "."),
)
ZERO_RESTORED = Column("zero_restored", "flag", "The tag code had lost a leading zero.")


def normalise_tag_code(code: str) -> str:
    """Return a tag code in upper case, without the ".0" that a spreadsheet may have added.

    Raises ValueError for a code that a spreadsheet has rounded, such as 6.3E+05.
    """
    if re.fullmatch(r"(?i)\d[.,]\d+E\+\d+", code):
        raise ValueError("is a tag code that a spreadsheet has rounded beyond repair")
    return re.sub(r"^(\d+)\.0$", r"\1", code).upper()


def restore_zeros(rows: pd.DataFrame, name: str, request: Request) -> pd.DataFrame:
    """Put back the leading zero of tag codes in column `name` that have an odd number of digits.

    Digits come in pairs. Returns the rows with `zero_restored` set, and warns if any code changed.
    Releases without tags are left alone.
    """
    is_tagged = rows["record_code"] == "T" if "record_code" in rows else True
    is_odd = map_distinct(rows[name], lambda code: code.isdigit() and len(code) % 2 == 1, "boolean")
    lost = is_odd.fillna(False).to_numpy(dtype=bool) & is_tagged
    rows = rows.assign(zero_restored=lost)
    if lost.any():
        codes = rows[name].astype("str")
        rows[name] = codes.mask(lost, "0" + codes).astype("category")
        request.warn(
            Code.REPAIRED,
            f"restored the leading zero of the tag code in {counted(lost.sum(), 'row')}",
        )
    return rows
