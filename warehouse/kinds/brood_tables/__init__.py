"""The input kind `brood_tables`."""

from warehouse.kinds.brood_tables.layouts import read_brood_table, suggest_recruits
from warehouse.kinds.brood_tables.returns_by_age import blank_last_zeros
from warehouse.kinds.common.columns import (
    BASE_STOCK,
    BROOD_YEAR,
    RUN_TIMING,
    SPECIES,
    STOCK,
    STOCK_KEY,
    count_column,
)
from warehouse.kinds.common.context_checks import FISH_TABLE_CHECKS
from warehouse.reading.toolkit import Column, Kind

KIND = Kind(
    name="brood_tables",
    row="A brood's spawners and the recruits that they produced",
    columns=(
        STOCK,
        SPECIES,
        BROOD_YEAR,
        count_column(
            "spawners",
            "fish",
            "Parents on the spawning grounds.",
            "spawner spawn | escapement esc s",
            words="spawners | escapement",
            qualifiers="adult brood parent",
            likely="effective female wild nos stock",
            never="recruits harvest goal return run",
        ),
        count_column(
            "recruits",
            "fish",
            "Adults of all ages from the brood; blank until all have returned.",
            "recruit recruitment total_recruits rec | r return returns total_return",
            words="recruits | return",
            qualifiers="adult brood",
            likely="wild nos run",
            never="spawners escapement harvest age year",
            needs_all_parts=True,
            suggest=suggest_recruits,
        ),
        RUN_TIMING,
    ),
    derived=(
        STOCK_KEY,
        BASE_STOCK,
        Column(
            "recruits_at_age",
            "name",
            "Recruits by age, as `age:fish` pairs; NULL unless they sum to recruits.",
        ),
        Column(
            "recruits_at_european_age",
            "name",
            "The same by European age, such as `1.3:250`; NULL where the file has total ages.",
        ),
    ),
    key=("stock_key", "species", "brood_year"),
    example="Example Creek,sockeye,2012,28100,74300",
    layouts=(read_brood_table,),
    rules=(*FISH_TABLE_CHECKS, blank_last_zeros),
)
