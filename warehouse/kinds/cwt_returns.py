"""The input kind `cwt_returns`."""

from dataclasses import replace

import pandas as pd

from warehouse.kinds.common.columns import (
    BROOD_YEAR,
    SPECIES,
    STOCK,
    STOCK_KEY,
    TOTAL_AGE,
    amount_column,
)
from warehouse.kinds.common.context_checks import FISH_TABLE_CHECKS
from warehouse.reading.toolkit import Column, Kind, MappedTable, Request


def _check_broods(rows: pd.DataFrame, mapped: MappedTable, request: Request) -> None:
    """Refuse a brood whose rows differ in the number released, or that has both a total and ages.

    The numbers released may differ if `repeats` is "sum".
    """
    broods = rows.groupby(["stock_key", "species", "brood_year"])
    if request.options.repeats != "sum":
        mapped.forbid(
            rows["released"].notna() & (rows["released"] != broods["released"].transform("first")),
            "released",
            "differs from the number released on this brood's other rows",
            "Give the brood's whole release on each of its rows",
        )
    mapped.forbid(
        rows["age"].isna() & (broods["age"].transform("count") > 0),
        "recovered",
        "is a total for a brood that is also given by age",
        "Keep the total or the ages, not both",
    )


KIND = Kind(
    name="cwt_returns",
    row="The recoveries of a tagged brood, at one age or at all ages together",
    columns=(
        STOCK,
        SPECIES,
        replace(
            BROOD_YEAR,
            synonyms="by brood_yr brood byear",
            words="brood",
            qualifiers="year",
            never="return run calendar release",
        ),
        amount_column(
            "released",
            "fish",
            "Tagged fish released, the same on each of a brood's rows.",
            "releases number_released",
            words="release",
            qualifiers="tag",
            required=True,
        ),
        amount_column(
            "recovered",
            "fish",
            "Estimated tagged fish recovered.",
            "recoveries number_recovered",
            words="recovered",
            qualifiers="tag",
            required=True,
            is_fractional=True,
        ),
        Column("age", "age", "The age at recovery; blank for all ages together."),
    ),
    derived=(STOCK_KEY, replace(TOTAL_AGE, description="Years from spawning to recovery.")),
    key=("stock_key", "species", "brood_year", "age"),
    breakdown=("age",),
    total="recovered",
    example="Example Hatchery,coho,2015,75000,1840.5",
    rules=(_check_broods, *FISH_TABLE_CHECKS),
)
