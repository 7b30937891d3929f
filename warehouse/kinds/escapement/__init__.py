"""The input kind `escapement`."""

from collections.abc import Collection
from dataclasses import replace

from warehouse.kinds.common.columns import (
    BASE_STOCK,
    CV,
    RUN_TIMING,
    SPECIES,
    STOCK,
    STOCK_KEY,
    YEAR,
    amount_column,
    count_column,
)
from warehouse.kinds.common.context_checks import FISH_TABLE_CHECKS
from warehouse.kinds.common.rivals import check_rivals
from warehouse.kinds.escapement.layouts import read_escapement, suggest_escapement
from warehouse.kinds.escapement.origins import share_origins, warn_of_unread_origins
from warehouse.kinds.escapement.rules import check_cv, check_run
from warehouse.reading.toolkit import Column, Kind


def _escapement_follows(given: Collection[str], named: Collection[str]) -> bool:
    """Return whether a file may lack an escapement column.

    It may if the columns `given` include a harvest, or the run and its harvest rate, or if the user has
    `named` the run column. The escapement can then come from another file.
    """
    return "harvest" in given or "run" in named or ("run" in given and "harvest_rate" in given)


KIND = Kind(
    name="escapement",
    row="A stock's spawners, and its harvest, in a return year",
    columns=(
        STOCK,
        SPECIES,
        replace(YEAR, words=f"{YEAR.words} | brood", never="start end"),
        count_column(
            "escapement",
            "fish",
            "Fish that escaped the fisheries to spawn.",
            "esc escape total_escapement | spawners spawn spawner number_of_spawners",
            words="escapement | spawners | adult",
            qualifiers="population weir",
            likely="wild nos hatchery passage peak aerial sonar tower inriver effective river",
            never="harvest recruits redd goal jack smolt fry parr",
            is_implied=_escapement_follows,
            suggest=suggest_escapement,
        ),
        amount_column(
            "harvest",
            "fish",
            "Fish caught.",
            "catch total_harvest total_catch",
            words="harvest",
            qualifiers="adult",
        ),
        amount_column(
            "run",
            "fish",
            "Escapement plus harvest.",
            "total_run run_size total_return total_returns",
            words="run",
            qualifiers="size adult",
            likely="return",
            never="harvest escapement spawners",
            may_name_runs=True,
        ),
        amount_column(
            "harvest_rate",
            "number",
            "Harvest as a share of the run, from 0 to 1.",
            "exploitation_rate",
            words="exploitation | harvest rate",
            qualifiers="percent",
            maximum=1,
            is_additive=False,
            percent_divisor=100,
        ),
        replace(
            CV,
            description="The escapement's coefficient of variation.",
            synonyms="escapement_cv esc_cv spawn_cv",
            qualifiers="percent escapement spawners",
        ),
        amount_column(
            "hatchery_fraction",
            "number",
            "The share of the spawners that came from hatcheries, from 0 to 1.",
            "phos",
            words="share hatchery | percent hatchery | share hos | percent hos",
            qualifiers="origin spawners",
            maximum=1,
            is_additive=False,
            percent_divisor=100,
        ),
        replace(
            CV,
            name="harvest_cv",
            description="The harvest's coefficient of variation.",
            words="harvest cv",
        ),
        Column(
            "includes_jacks",
            "flag",
            "Whether the escapement includes jacks: yes or no.",
            is_compared=False,
        ),
        RUN_TIMING,
    ),
    derived=(STOCK_KEY, BASE_STOCK),
    key=("stock_key", "species", "year"),
    example="Example Creek,sockeye,2020,31200,18400",
    parts={
        "fishery": ("harvest",),
        "gear": ("harvest",),
        "sex": ("escapement", "harvest", "run"),
        "origin": ("escapement", "harvest", "run"),
    },
    layouts=(read_escapement,),
    rules=(
        check_cv,
        *FISH_TABLE_CHECKS,
        check_run,
        check_rivals,
        share_origins,
        warn_of_unread_origins,
    ),
)
