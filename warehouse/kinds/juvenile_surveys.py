"""The input kind `juvenile_surveys`."""

import re

import pandas as pd

from warehouse.kinds.common.columns import (
    BASE_STOCK,
    COUNT,
    DATE,
    RUN_TIMING,
    SPECIES,
    STOCK,
    STOCK_KEY,
    YEAR,
    amount_column,
    key_column,
)
from warehouse.kinds.common.context_checks import FISH_TABLE_CHECKS
from warehouse.reading.toolkit import Kind, MappedTable, Request


def _check_hectares(rows: pd.DataFrame, mapped: MappedTable, request: Request) -> None:
    """Refuse areas whose heading suggests square metres, unless `scale` converts them."""
    heading = mapped.headings.get("area_ha", "")
    if "area_ha" not in request.options.scale and re.search(r"(?i)m2|m²|sq", heading):
        mapped.forbid(
            rows["area_ha"].notna(),
            "area_ha",
            "looks like square metres, not hectares",
            "Set `scale = { area_ha = 0.0001 }`",
        )


KIND = Kind(
    name="juvenile_surveys",
    row="Juveniles counted at one site",
    columns=(
        STOCK,
        SPECIES,
        YEAR,
        key_column("site", "name", "The site's name.", "site_name site_id"),
        amount_column(
            "area_ha", "number", "The area surveyed, in hectares.", "hectares", required=True
        ),
        COUNT,
        DATE,
        RUN_TIMING,
    ),
    derived=(STOCK_KEY, BASE_STOCK),
    key=("stock_key", "species", "year", "site", "date"),
    breakdown=("date",),
    total="count",
    example="Example Creek,chinook,2020,Reach 1,0.08,41,2020-07-30",
    rules=(_check_hectares, *FISH_TABLE_CHECKS),
)
