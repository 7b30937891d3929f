"""The input kind `forecasts`."""

import re
from dataclasses import replace

import pandas as pd

from warehouse.kinds.common.columns import (
    BASE_STOCK,
    RUN_TIMING,
    SPECIES,
    STOCK,
    STOCK_KEY,
    YEAR,
    amount_column,
    count_column,
)
from warehouse.kinds.common.context_checks import TABLE_CHECKS, warn_of_nines
from warehouse.kinds.common.stock_columns import stack_stock_columns
from warehouse.reading.toolkit import (
    Code,
    Column,
    Kind,
    MappedTable,
    Positions,
    Request,
    Severity,
    Table,
    heading_words,
    holds_numbers,
    name_key,
    quoted_list,
    stack,
)
from warehouse.reading.words import KNOWN

_OF_AN_INTERVAL = "forecast run ci bound limit end range interval prediction pi percent 80 90 95"


def _stack_source_columns(table: Table, found: Positions, request: Request) -> MappedTable | None:
    """Stack columns such as "ADF&G forecast" and "University forecast", or return None if there are none.

    The stock must be known otherwise, since the words before "forecast" could also name stocks.
    """
    named = {*found, *request.options.values}
    if named & {"forecast", "source"} or "stock" not in named:
        return None
    sources = {}
    for position in table.free_positions(found):
        parts = re.fullmatch(
            r"([^\W\d_].*?)[\s_]+forecast", table.headings[position], re.IGNORECASE
        )
        if parts and not heading_words(parts[1]) & KNOWN and holds_numbers(table.cells[position]):
            sources[position] = {"source": parts[1]}
    if len(sources) < 2:
        return None
    request.note(
        Code.GUESSED_COLUMN,
        f"took each of {quoted_list(table.headings[i] for i in sources)} as one source's forecast of the run",
        "If they are not, name the right one in `columns`",
        Severity.WARNING,
    )
    shared = {name: i for name, i in found.items() if name not in ("lower", "upper")}
    return stack(table, shared, "forecast", sources)


def _check_interval(rows: pd.DataFrame, mapped: MappedTable, request: Request) -> None:
    """Refuse a forecast that lies outside its own interval."""
    remedy = "Correct the row. If the columns are in different units, give each its `scale`"
    mapped.forbid(rows["lower"] > rows["forecast"], "lower", "is above the forecast", remedy)
    mapped.forbid(rows["upper"] < rows["forecast"], "upper", "is below the forecast", remedy)


KIND = Kind(
    name="forecasts",
    row="Someone else's forecast of a run",
    columns=(
        STOCK,
        SPECIES,
        replace(
            YEAR,
            description="The year of the run that is forecast.",
            qualifiers=f"{YEAR.qualifiers} forecast",
        ),
        count_column(
            "forecast",
            "fish",
            "The forecast of the whole run.",
            "fcst prediction preseason preseason_forecast point_forecast | p50",
            words="forecast",
            qualifiers="run return size preseason point adult",
            likely="mean median",
            never="actual observed harvest escapement spawners cv se lower upper",
        ),
        Column(
            "source",
            "name",
            "Who made it, or by what method.",
            "agency forecaster | model method author",
            words="source",
            qualifiers="forecast name",
            default="unnamed",
        ),
        amount_column(
            "lower",
            "fish",
            "The lower end of its interval.",
            "| p10",
            words="lower",
            qualifiers=_OF_AN_INTERVAL,
        ),
        amount_column(
            "upper",
            "fish",
            "The upper end of its interval.",
            "| p90",
            words="upper",
            qualifiers=_OF_AN_INTERVAL,
        ),
        RUN_TIMING,
    ),
    derived=(
        STOCK_KEY,
        BASE_STOCK,
        Column(
            "forecaster_key",
            "name",
            "The source without case or stray spaces.",
            derived_from=("source",),
            derive=name_key,
        ),
    ),
    key=("stock_key", "species", "year", "forecaster_key"),
    example="Example Creek,sockeye,2020,52000,Area office,34000,79000",
    layouts=(_stack_source_columns, stack_stock_columns),
    rules=(*TABLE_CHECKS, warn_of_nines, _check_interval),
)
