"""The input kind `escapement`."""

from collections.abc import Collection

import pandas as pd

from warehouse.kinds.common.columns import (
    SPECIES,
    STOCK,
    STOCK_KEY,
    YEAR,
    amount_column,
    count_column,
)
from warehouse.kinds.common.context_checks import FISH_TABLE_CHECKS
from warehouse.kinds.common.wide_counts import read_species_columns, read_year_columns
from warehouse.reading.toolkit import Kind, MappedTable, Request

LARGEST_CV = 5


def _escapement_follows(given: Collection[str], named: Collection[str]) -> bool:
    """Return whether a file may lack an escapement column.

    It may if the columns `given` include the run and its harvest or harvest rate. It also may if the
    user has `named` the run or harvest column, since the escapement can then come from another file.
    """
    is_named = "run" in named or "harvest" in named
    return is_named or ("run" in given and ("harvest" in given or "harvest_rate" in given))


def _check_cv(rows: pd.DataFrame, mapped: MappedTable, request: Request) -> None:
    """Refuse a coefficient of variation above LARGEST_CV, which is probably a percentage."""
    mapped.forbid(
        rows["cv"] > LARGEST_CV,
        "cv",
        "is too large for a coefficient of variation",
        "Correct the cell. For percentages, set `scale = { cv = 0.01 }`",
    )


def _check_run(rows: pd.DataFrame, mapped: MappedTable, request: Request) -> None:
    """Refuse a run that is not its escapement plus its harvest, or that is less than either.

    Published figures are rounded, so it may be off by two fish or one in a thousand. marts.annual_runs
    applies the same rules to figures from several files.
    """
    escapement, harvest, run = rows["escapement"], rows["harvest"], rows["run"]
    once_corrected = ", with any [[corrections]] applied" if request.corrections else ""
    mapped.forbid(
        (run - escapement - harvest).abs() > (run / 1000).clip(lower=2),
        "run",
        f"is not the row's escapement plus its harvest{once_corrected}",
        "Correct one of the three, or leave the run blank",
    )
    mapped.forbid(
        (harvest > run) | (harvest.isna() & (escapement > run + 1)),
        "run",
        f"is less than the row's escapement or harvest{once_corrected}",
        "Correct one of them, or leave the run blank",
    )


KIND = Kind(
    name="escapement",
    row="A stock's spawners, and its harvest, in a return year",
    columns=(
        STOCK,
        SPECIES,
        YEAR,
        count_column(
            "escapement",
            "fish",
            "Fish that escaped the fisheries to spawn.",
            "esc escape total_escapement | spawners spawn spawner number_of_spawners",
            is_implied=_escapement_follows,
        ),
        amount_column("harvest", "fish", "Fish caught.", "catch total_harvest total_catch"),
        amount_column(
            "run",
            "fish",
            "Escapement plus harvest.",
            "total_run run_size total_return total_returns",
            words_name="the run",
        ),
        amount_column(
            "harvest_rate",
            "number",
            "Harvest as a share of the run, from 0 to 1.",
            "exploitation_rate",
            maximum=1,
            is_additive=False,
            percent_divisor=100,
            remedy="Correct the cell. For percentages, set `scale = { harvest_rate = 0.01 }`",
        ),
        amount_column(
            "cv",
            "number",
            "The escapement's coefficient of variation.",
            "escapement_cv esc_cv spawn_cv",
            is_additive=False,
            percent_divisor=100,
        ),
    ),
    derived=(STOCK_KEY,),
    key=("stock_key", "species", "year"),
    example="Example Creek,sockeye,2020,31200,18400",
    layouts=(read_year_columns, read_species_columns),
    rules=(_check_cv, *FISH_TABLE_CHECKS, _check_run),
)
