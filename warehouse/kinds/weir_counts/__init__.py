"""The input kind `weir_counts`."""

import re
from dataclasses import replace
from functools import partial

from warehouse.kinds.common.columns import (
    COUNT,
    DATE,
    LIFE_STAGE,
    MARKED,
    ORIGIN,
    SPECIES,
    STOCK,
    STOCK_KEY,
    advise_on_life_stages,
)
from warehouse.kinds.common.context_checks import FISH_CHECKS, TABLE_CHECKS
from warehouse.kinds.weir_counts.layouts import (
    read_days_by_year,
    read_species_by_day,
    read_split_dates,
)
from warehouse.kinds.weir_counts.rules import (
    assign_seasons,
    check_cumulative,
    check_negative_counts,
)
from warehouse.reading.parsers.dates import DAY_NUMBERS_REMEDY
from warehouse.reading.toolkit import Kind, column_key


def _advise_on_day_numbers(headings: list[str]) -> str | None:
    """Return advice on making dates if a heading names a day of the year, such as "DOY"; else None."""
    keys = " ".join(map(column_key, headings))
    has_numbers = re.search(r"\b(doy|dayofyear|julian\w*|[jy]day|ordinal\w*)\b", keys)
    return DAY_NUMBERS_REMEDY if has_numbers else None


KIND = Kind(
    name="weir_counts",
    row="Fish counted past a weir, tower, sonar or dam on one day",
    columns=(
        STOCK,
        SPECIES,
        replace(DATE, required=True, filled=True, advise=_advise_on_day_numbers),
        replace(
            COUNT,
            description="Net fish counted that day.",
            minimum=None,
            advise=partial(advise_on_life_stages, kind="weir_counts"),
        ),
        replace(LIFE_STAGE, default="adult"),
        ORIGIN,
        MARKED,
    ),
    derived=(STOCK_KEY,),
    key=("stock_key", "species", "date", "life_stage", "origin", "marked"),
    breakdown=("origin", "marked"),
    total="count",
    example="Example Creek,sockeye,2020-07-14,312,adult",
    within_day="sum",
    setting="seasons",
    layouts=(read_days_by_year, read_species_by_day, read_split_dates),
    key_rules=(assign_seasons,),
    rules=(check_negative_counts, *TABLE_CHECKS, check_cumulative, *FISH_CHECKS),
)
