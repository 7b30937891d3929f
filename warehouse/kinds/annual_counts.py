"""The input kind `annual_counts`."""

from dataclasses import replace

from warehouse.kinds.common.columns import (
    COUNT,
    LIFE_STAGE,
    MARKED,
    ORIGIN,
    SPECIES,
    STOCK,
    STOCK_KEY,
    YEAR,
)
from warehouse.kinds.common.context_checks import FISH_TABLE_CHECKS
from warehouse.kinds.common.wide_counts import read_species_columns, read_year_columns
from warehouse.reading.toolkit import Kind

KIND = Kind(
    name="annual_counts",
    row="Fish of one life stage counted in a year",
    columns=(
        STOCK,
        SPECIES,
        YEAR,
        replace(LIFE_STAGE, required=True, filled=True),
        COUNT,
        ORIGIN,
        MARKED,
    ),
    derived=(STOCK_KEY,),
    key=("stock_key", "species", "year", "life_stage", "origin", "marked"),
    breakdown=("origin", "marked"),
    total="count",
    example="Example Creek,sockeye,2020,smolt,184000,wild,no",
    layouts=(read_year_columns, read_species_columns),
    rules=FISH_TABLE_CHECKS,
)
