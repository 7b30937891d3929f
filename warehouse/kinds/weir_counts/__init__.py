"""The input kind `weir_counts`."""

from dataclasses import replace

from warehouse.kinds.common.columns import (
    BASE_STOCK,
    COUNT,
    DATE,
    LIFE_STAGE,
    MARKED,
    ORIGIN,
    RUN_TIMING,
    SPECIES,
    STOCK,
    STOCK_KEY,
)
from warehouse.kinds.common.context_checks import FISH_CHECKS, TABLE_CHECKS
from warehouse.kinds.common.rivals import check_rivals
from warehouse.kinds.weir_counts.directions import net_rows
from warehouse.kinds.weir_counts.layouts import read_daily_counts, suggest_count
from warehouse.kinds.weir_counts.life_stages import fill_life_stages
from warehouse.kinds.weir_counts.rules import check_cumulative, check_negative_counts
from warehouse.reading.toolkit import Kind

_PARTS = (
    "sex bank ladder fishway direction up length weight time hour specimen trap clip adipose mark"
)

KIND = Kind(
    name="weir_counts",
    row="Fish counted past a weir, tower, sonar or dam on one day",
    columns=(
        STOCK,
        SPECIES,
        replace(DATE, required=True, filled=True),
        replace(
            COUNT,
            description="Net fish counted that day.",
            minimum=None,
            words=f"{COUNT.words} | daily | net | escapement",
            qualifiers=f"{COUNT.qualifiers} day",
            suggest=suggest_count,
        ),
        replace(LIFE_STAGE, default="adult"),
        ORIGIN,
        MARKED,
        RUN_TIMING,
    ),
    derived=(STOCK_KEY, BASE_STOCK),
    key=("stock_key", "species", "date", "life_stage", "origin", "marked"),
    breakdown=("origin", "marked"),
    total="count",
    example="Example Creek,sockeye,2020-07-14,312,adult",
    within_day="sum",
    setting="seasons",
    hints=("year", "month"),
    parts=dict.fromkeys(_PARTS.split(), ("count",)),
    layouts=(read_daily_counts,),
    key_rules=(fill_life_stages,),
    rules=(
        check_negative_counts,
        *TABLE_CHECKS,
        check_cumulative,
        *FISH_CHECKS,
        check_rivals,
        net_rows,
    ),
)
