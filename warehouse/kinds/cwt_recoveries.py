"""The input kind `cwt_recoveries`."""

from dataclasses import replace

import pandas as pd

from warehouse.kinds.common.columns import SPECIES, amount_column, key_column
from warehouse.kinds.common.context_checks import check_future_dates
from warehouse.kinds.common.tag_records import (
    FORMAT_VERSION,
    ZERO_RESTORED,
    normalise_tag_code,
    restore_zeros,
)
from warehouse.reading.toolkit import Code, Column, Kind, MappedTable, Request, counted

_MONTH = "(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"
_SPOILED_ID = rf"{_MONTH}-\d+|\d+-{_MONTH}(?:-\d+)?|\d+/\d+/\d+|\d{{4}}-\d\d-\d\d|\d\.\d+E\+\d+"


def _repair_ids(rows: pd.DataFrame, mapped: MappedTable, request: Request) -> pd.DataFrame:
    """Restore the tag codes' leading zeros, and tell apart fish whose ids a spreadsheet has spoiled.

    A row whose id became a date or a rounded number gets an `id_suffix`, so it counts as its own fish.
    Each repair records a warning.
    """
    rows = restore_zeros(rows, "tag_code", request)
    spoiled = rows["recovery_id"].str.fullmatch(_SPOILED_ID).to_numpy(dtype=bool)
    if not spoiled.any():
        return rows
    # Equal ids no longer mean one fish, so the record itself and its place tell them apart.
    fish = rows.loc[spoiled, ["reporting_agency", "run_year", "recovery_id", "tag_code"]]
    occurrence = fish.groupby(list(fish), observed=True, dropna=False).cumcount() + 1
    suffixes = fish["tag_code"].astype("str").fillna("") + "-" + occurrence.astype("str")
    request.warn(
        Code.REPAIRED,
        f"a spreadsheet has turned {counted(len(fish), 'recovery id')} into dates or rounded numbers",
        "Each such row counts as its own fish, so do not load the same recoveries from an "
        "undamaged file as well",
    )
    return rows.assign(id_suffix=suffixes.astype("category"))


KIND = Kind(
    name="cwt_recoveries",
    row="A recovery record in the PSC format",
    columns=(
        key_column("reporting_agency", "code", "The agency that reported the recovery."),
        key_column("run_year", "year", "The year of the run that the fish belonged to."),
        key_column("recovery_id", "id", "The agency's id, unique within its run year."),
        replace(SPECIES, required=False, filled=False),
        FORMAT_VERSION,
        Column(
            "recovery_date",
            "partial_date",
            "The day, month or year of recovery.",
            is_compared=False,
        ),
        amount_column("fishery", "integer", "The PSC fishery code.", required=True, maximum=999),
        amount_column("tag_status", "integer", "1 where the tag was read.", required=True),
        Column(
            "tag_code",
            "code",
            "The tag code, as text.",
            required=True,
            normalise=normalise_tag_code,
        ),
        amount_column("sample_type", "integer", "The PSC sample type.", required=True),
        amount_column(
            "estimated_number",
            "fish",
            "Tagged fish that the recovery stands for.",
            "number_cwt_estimated",
            required=True,
            is_fractional=True,
        ),
    ),
    derived=(
        ZERO_RESTORED,
        Column("id_suffix", "code", "Tells apart fish whose ids a spreadsheet made alike."),
    ),
    key=("reporting_agency", "run_year", "recovery_id", "id_suffix"),
    example="EXAMPLE,2019,A1,1,5.0,20190914,50,1,019901,1,1.02",
    whole_records=True,
    is_streamed=True,
    rules=(_repair_ids, check_future_dates),
)
