"""The input kind `stocks`."""

from functools import partial

import pandas as pd

from warehouse.kinds.common.columns import SPECIES, STOCK, STOCK_KEY, amount_column
from warehouse.kinds.common.context_checks import FISH_TABLE_CHECKS
from warehouse.reading.toolkit import Column, Kind, MappedTable, Request


def _check_ranges(rows: pd.DataFrame, mapped: MappedTable, request: Request) -> None:
    """Refuse a row whose `min_age` is above its `max_age`, or `goal_lower` above `goal_upper`."""
    for low, high in (("min_age", "max_age"), ("goal_lower", "goal_upper")):
        mapped.forbid(rows[low] > rows[high], low, f"is above {high}", "Swap or correct them")


_years = partial(Column, minimum=1, maximum=20)

KIND = Kind(
    name="stocks",
    row="A stock and what is known of it",
    columns=(
        STOCK,
        SPECIES,
        Column("region", "name", "The region that groups it with others."),
        amount_column("habitat_ha", "number", "Rearing habitat, in hectares."),
        _years(
            "ocean_entry_lag", "integer", "Years from the brood year to ocean entry.", minimum=0
        ),
        _years("min_age", "integer", "The youngest total age at return."),
        _years("max_age", "integer", "The oldest total age at return."),
        amount_column("goal_lower", "fish", "The lower end of the escapement goal."),
        amount_column("goal_upper", "fish", "The upper end of the escapement goal."),
        Column("latitude", "number", "Degrees north.", "lat", minimum=-90, maximum=90),
        Column("longitude", "number", "Degrees east.", "lon long", minimum=-180, maximum=360),
    ),
    derived=(STOCK_KEY,),
    key=("stock_key", "species"),
    example="Example Creek,sockeye,Kodiak,,2,4,6,20000,40000",
    is_descriptive=True,
    rules=(_check_ranges, *FISH_TABLE_CHECKS),
)
