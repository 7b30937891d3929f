"""Rules for PSC tag records, and repairs of what spreadsheets do to them."""

import numpy as np
import pandas as pd

from warehouse.errors import counted
from warehouse.reading.convert import mapped
from warehouse.reading.layouts.mapping import Cells, position_of
from warehouse.reading.layouts.selection import is_among
from warehouse.reading.request import Request

_MONTH = "(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"
_SPOILED_ID = rf"{_MONTH}-\d+|\d+-{_MONTH}(?:-\d+)?|\d+/\d+/\d+|\d{{4}}-\d\d-\d\d|\d\.\d+E\+\d+"


def _lost_a_zero(code: str) -> bool:
    """Tag codes are pairs of digits, so an odd number of digits has lost one."""
    return code.isdigit() and len(code) % 2 == 1


def _restore_zeros(rows: pd.DataFrame, name: str, request: Request) -> None:
    tagged = rows["record_code"] == "T" if "record_code" in rows else True
    lost = mapped(rows[name], _lost_a_zero, "boolean").fillna(False).to_numpy(dtype=bool) & tagged
    rows["zero_restored"] = lost
    if lost.any():
        codes = rows[name].astype("str")
        rows[name] = codes.mask(lost, "0" + codes).astype("category")
        request.warn(
            f"restored the leading zero of the tag code in {counted(int(lost.sum()), 'row')}"
        )


def releases(rows: pd.DataFrame, cells: Cells, request: Request) -> None:
    _restore_zeros(rows, "tag_code_or_release_id", request)
    table, rules = cells.table, request.rules.cwt

    def field(heading: str, setting: str) -> pd.Series:
        return table.cells[position_of(heading, table, setting)].loc[cells.text.index]

    kept = np.ones(len(rows), dtype=bool)
    for heading, wanted in rules.keep.items():
        kept &= is_among(field(heading, "cwt.keep"), wanted).to_numpy()
    rows["is_kept"] = kept
    labels = [
        [f"{heading} {text if text not in ('', 'NA') else 'blank'}" for text in texts]
        for heading, texts in ((h, field(h, "cwt.group_by")) for h in rules.group_by)
    ]
    groups = [", ".join(parts) for parts in zip(*labels, strict=True)]
    rows["release_group"] = pd.Series(groups or None, rows.index, dtype="str")


def recoveries(rows: pd.DataFrame, cells: Cells, request: Request) -> None:
    _restore_zeros(rows, "tag_code", request)
    spoiled = rows["recovery_id"].str.fullmatch(_SPOILED_ID).to_numpy(dtype=bool)
    suffixes = pd.Series(index=rows.index[spoiled], dtype="str")
    if spoiled.any():
        # Equal ids no longer mean one fish, so the record itself and its place tell them apart.
        fish = rows.loc[spoiled, ["reporting_agency", "run_year", "recovery_id", "tag_code"]]
        turn = fish.groupby(list(fish), observed=True, dropna=False).cumcount() + 1
        suffixes = fish["tag_code"].astype("str").fillna("") + "-" + turn.astype("str")
        request.warn(
            f"a spreadsheet has turned {counted(int(spoiled.sum()), 'recovery id')} into dates or "
            "rounded numbers. Each such row counts as its own fish, so do not load the same "
            "recoveries from an undamaged file as well"
        )
    rows["id_suffix"] = suffixes.astype("category").reindex(rows.index)
