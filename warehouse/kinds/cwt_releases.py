"""The input kind `cwt_releases`."""

from dataclasses import replace
from functools import partial
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import Field

from warehouse.fields import Section, Texts, later_key
from warehouse.kinds.common.columns import BROOD_YEAR, SPECIES, amount_column, key_column
from warehouse.kinds.common.tag_records import (
    FORMAT_VERSION,
    ZERO_RESTORED,
    normalise_tag_code,
    restore_zeros,
)
from warehouse.reading.selection import is_among
from warehouse.reading.toolkit import Column, Kind, MappedTable, Request, require_column


class Cwt(Section):
    """The settings under [cwt], which say how tag releases become stocks, and which run years are whole."""

    group_by: Texts = []
    keep: dict[str, Texts] = {}
    last_whole_year: Annotated[int, Field(ge=1900, le=2200)] | None = later_key(None)


def _group_releases(rows: pd.DataFrame, mapped: MappedTable, request: Request) -> pd.DataFrame:
    """Restore the tag codes' leading zeros, and fill in `release_group` and `is_kept` from [cwt].

    No row is dropped. Refuses the file if it lacks a column that [cwt] names.
    """
    rows = restore_zeros(rows, "tag_code_or_release_id", request)
    cwt: Cwt = request.kind_setting

    def field(heading: str, setting: str) -> pd.Series:
        return mapped.beside(require_column(heading, mapped.table, setting))

    is_kept = np.ones(len(rows), dtype=bool)
    for heading, wanted in cwt.keep.items():
        is_kept &= is_among(field(heading, "cwt.keep"), wanted).to_numpy()
    labels = [
        [
            f"{heading} {'blank' if text in ('', 'NA') else text}"
            for text in field(heading, "cwt.group_by")
        ]
        for heading in cwt.group_by
    ]
    groups = list(map(", ".join, zip(*labels, strict=True)))
    return rows.assign(is_kept=is_kept, release_group=pd.Series(groups or None, rows.index, "str"))


_detail = partial(Column, is_compared=False)

KIND = Kind(
    name="cwt_releases",
    row="A release record in the Pacific Salmon Commission (PSC) format",
    columns=(
        key_column("record_code", "code", "T for a tagged release, N for one without tags."),
        key_column(
            "tag_code_or_release_id",
            "code",
            "The tag code, as text.",
            "tag_code",
            normalise=normalise_tag_code,
        ),
        SPECIES,
        replace(BROOD_YEAR, filled=False, synonyms=""),
        FORMAT_VERSION,
        _detail("reporting_agency", "code", "The agency that reported the record."),
        _detail("submission_date", "partial_date", "When the record was submitted."),
        Column("run", "code", "The PSC code of the run."),
        Column("first_release_date", "partial_date", "The first day, month or year of release."),
        Column("last_release_date", "partial_date", "The last day, month or year of release."),
        _detail("release_stage", "code", "The PSC code of the life stage at release."),
        Column("rearing_type", "code", "H hatchery, W wild, M mixed, U unknown."),
        Column("hatchery_location_code", "code", "The hatchery's code.", required=True),
        _detail("hatchery_location_name", "name", "The hatchery's name."),
        Column("stock_location_code", "code", "The code of the stock's origin."),
        _detail("stock_location_name", "name", "The name of the stock's origin."),
        _detail("release_location_code", "code", "The release site's code."),
        _detail("release_location_name", "name", "The release site's name."),
        _detail(
            "release_location_rmis_region",
            "code",
            "The release site's region in RMIS, the coastwide tag database.",
        ),
        amount_column(
            "cwt_1st_mark_count", "fish", "Tagged fish released with the first mark.", required=True
        ),
        amount_column(
            "cwt_2nd_mark_count",
            "fish",
            "Tagged fish released with the second mark.",
            required=True,
        ),
        _detail("study_integrity", "code", "N normal, D destroyed, W warning."),
    ),
    derived=(
        ZERO_RESTORED,
        Column("release_group", "name", "The fields named by `group_by` in `[cwt]`."),
        Column("is_kept", "flag", "The record passes `keep` in `[cwt]`."),
    ),
    key=("tag_code_or_release_id",),
    example="T,019901,1,2015,5.0,,,3,20160520,20160522,S,H,EXAMPLE,Example Hatchery,,,,,,50000",
    whole_records=True,
    setting="cwt",
    rules=(_group_releases,),
)
