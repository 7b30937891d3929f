"""The input kind `stocks`."""

from functools import partial

import pandas as pd

from warehouse.kinds.common.columns import (
    BASE_STOCK,
    RUN_TIMING,
    SPECIES,
    STOCK,
    STOCK_KEY,
    amount_column,
)
from warehouse.kinds.common.context_checks import FISH_TABLE_CHECKS
from warehouse.reading.toolkit import (
    Code,
    Column,
    Kind,
    MappedTable,
    Positions,
    Request,
    Table,
    counted,
    find_headed,
    heading_words,
    listed,
    pick,
    quoted_list,
)

_OF_A_GOAL = "goal escapement spawners bound limit end range"
_RANGE = r"^[>\u2265]?=?\s*(\d[\d, ]*?)(?:\s*(?:[-\u2013\u2014]|to)\s*(\d[\d, ]*))?$"


def _read_goals(table: Table, found: Positions, request: Request) -> MappedTable | None:
    """Read a table whose one column of goals holds numbers or ranges such as "400-900"; else return None.

    A single number is the lower end.
    """
    positions = (
        []
        if found.keys() & {"goal_lower", "goal_upper"}
        else find_headed(table, found, "goal", _OF_A_GOAL)
    )
    ends = {i: table.cells[i].str.extract(_RANGE) for i in positions}
    if len(positions := [i for i in positions if ends[i][0].notna().any()]) != 1:
        return None
    (position,) = positions
    request.note(Code.GUESSED_COLUMN, f"took {table.describe(position)} as the goal")
    lower, upper = ends[position][0].fillna(table.cells[position]), ends[position][1].fillna("")
    mapped = pick(table, {**found, "goal_lower": position, "goal_upper": position})
    return mapped.assign(goal_lower=lower, goal_upper=upper)


def _warn_of_unread_goals(rows: pd.DataFrame, mapped: MappedTable, request: Request) -> None:
    """Warn if no goal was read, although a column of numbers speaks of one."""
    goals = [
        h
        for h, texts in mapped.unread.items()
        if "goal" in heading_words(h) and texts.str.match(r"\W*\d").any()
    ]
    if goals and not mapped.positions.keys() & {"goal_lower", "goal_upper"}:
        request.warn(
            Code.IGNORED_COLUMNS,
            f"read no goals, and ignored the columns {quoted_list(goals)}",
            "Name the `goal_lower` and any `goal_upper` in `columns`",
        )


def _check_ranges(rows: pd.DataFrame, mapped: MappedTable, request: Request) -> None:
    """Refuse a row whose `min_age` is above its `max_age`, or `goal_lower` above `goal_upper`."""
    for low, high in (("min_age", "max_age"), ("goal_lower", "goal_upper")):
        mapped.forbid(rows[low] > rows[high], low, f"is above {high}", "Swap or correct them")


def _check_coordinates(rows: pd.DataFrame, mapped: MappedTable, request: Request) -> pd.DataFrame:
    """Blank the coordinates that are plainly slips, and warn of longitudes that may have lost their sign."""
    north, east = rows["latitude"], rows["longitude"]

    def warn(is_odd: pd.Series, code: Code, text: str, remedy: str) -> None:
        if is_odd.any():
            request.warn(code, f"{text}: rows {listed(rows['source_row'][is_odd])}", remedy)

    is_zero = (north == 0) & (east == 0)
    is_copy = (north.abs() == east.abs()) & ~is_zero
    remedy = "Correct them, to put those stocks on the map"
    warn(is_zero, Code.TAKEN_AS_MISSING, "took a latitude and longitude of 0 as unknown", remedy)
    text = f"took the longitude of {counted(is_copy.sum(), 'stock')} as unknown, as it repeats the latitude"
    warn(is_copy, Code.TAKEN_AS_MISSING, text, remedy)
    # With a minus sign, these would be in Washington, Idaho or British Columbia.
    warn(
        east.between(110, 127) & (north > 42) & ~is_copy,
        Code.DOUBTFUL_VALUE,
        "has longitudes in inland Asia",
        "A longitude in North America needs a minus sign",
    )
    return rows.assign(latitude=north.mask(is_zero), longitude=east.mask(is_zero | is_copy))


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
        _years("min_age", "integer", "The youngest total age at return.", words="lower age"),
        _years("max_age", "integer", "The oldest total age at return.", words="upper age"),
        amount_column(
            "goal_lower",
            "fish",
            "The lower end of the escapement goal.",
            words="lower",
            qualifiers=_OF_A_GOAL,
        ),
        amount_column(
            "goal_upper",
            "fish",
            "The upper end of the escapement goal.",
            words="upper",
            qualifiers=_OF_A_GOAL,
        ),
        Column("latitude", "number", "Degrees north.", "lat", minimum=-90, maximum=90),
        Column(
            "longitude",
            "number",
            "Degrees east, so negative in North America.",
            "lon long",
            minimum=-180,
            maximum=360,
        ),
        Column(
            "season_start",
            "month_day",
            "The day on which its season opens, as MM-DD, for a run that spans New Year.",
            words="season start",
            qualifiers="date day",
        ),
        RUN_TIMING,
    ),
    derived=(STOCK_KEY, BASE_STOCK),
    key=("stock_key", "species"),
    example="Example Creek,sockeye,Kodiak,,2,4,6,20000,40000",
    is_descriptive=True,
    layouts=(_read_goals,),
    rules=(_check_ranges, _check_coordinates, _warn_of_unread_goals, *FISH_TABLE_CHECKS),
)
