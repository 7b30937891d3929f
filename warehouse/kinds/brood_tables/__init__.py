"""The input kind `brood_tables`."""

from warehouse.kinds.brood_tables.layouts import read_brood_table
from warehouse.kinds.common.columns import BROOD_YEAR, SPECIES, STOCK, STOCK_KEY, count_column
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
        ),
        count_column(
            "recruits",
            "fish",
            "Adults of all ages from the brood; blank until all have returned.",
            "recruit recruitment total_recruits rec | r return returns total_return",
        ),
    ),
    derived=(
        STOCK_KEY,
        Column(
            "recruits_at_age",
            "name",
            "Recruits by age, as `age:fish` pairs; NULL unless they sum to recruits.",
        ),
    ),
    key=("stock_key", "species", "brood_year"),
    example="Example Creek,sockeye,2012,28100,74300",
    layouts=(read_brood_table,),
    rules=FISH_TABLE_CHECKS,
)
