"""What particular agencies' tables of fish mean by their headings."""

from warehouse.errors import Refusal, listed, quoted
from warehouse.names import heading_key
from warehouse.reading.layouts.mapping import Cells, pick, stack
from warehouse.reading.layouts.wide import without_blanks
from warehouse.reading.request import Request
from warehouse.reading.table import Table
from warehouse.species import known_species

# WStlhd is left out: it is a part of Stlhd.
_DART = {
    "chin": ("chinook", "adult"), "jchin": ("chinook", "jack"), "stlhd": ("steelhead", "adult"),
    "sock": ("sockeye", "adult"), "coho": ("coho", "adult"), "jcoho": ("coho", "jack"),
    "chum": ("chum", "adult"), "pink": ("pink", "adult"), "shad": ("shad", "adult"),
    "btrout": ("bull trout", "adult"), "lmpry": ("lamprey", "adult"),
    "lmpryday": ("lamprey", "adult"),
}  # fmt: skip


def known_headings(table: Table, request: Request) -> dict[str, str]:
    names = request.kind.names
    known = {}
    if table.has("NWR Population Name"):
        # NOAA SPS. Its common names are shared by different populations, and its "Effective
        # Catch" is no harvest: it is derived for wild fish alone, and can be negative.
        known = {"stock": "NWR Population Name"}
    elif table.has("ANALYSIS_YR", "POPULATION"):
        known = {"stock": "POPULATION", "year": "ANALYSIS_YR", "escapement": "MAX_ESTIMATE"}
    elif table.has("Project", "Date", "Chin"):
        known = {"stock": "Project"}
    elif table.has("COUNTLOCATION"):
        known = {"stock": "COUNTLOCATION"}
    return {name: heading for name, heading in known.items() if name in names}


def _stated_stock(cells: Cells, request: Request) -> Cells:
    if "stock" in request.options.values and "stock" in cells.text:
        del cells.text["stock"]
    return cells


def dart(table: Table, found: dict[str, int], request: Request) -> Cells | None:
    """Columbia River DART's adult passage: a column a species, with jacks apart."""
    if not table.has("Project", "Date", "Chin") or "count" in found:
        return None
    spread = {
        position: dict(zip(("species", "life_stage"), _DART[key], strict=True))
        for position, key in enumerate(map(heading_key, table.headings))
        if key in _DART
    }
    if table.has("LmpryNight"):
        request.tell("lamprey are the daytime counts, as in earlier years")
    cells = without_blanks(stack(table, found, "count", spread))
    cells.text["_net_passage"] = "yes"
    return _stated_stock(cells, request)


def nuseds(table: Table, found: dict[str, int], request: Request) -> Cells | None:
    """DFO's NuSEDS: a stream that was not inspected has no count, whatever its cell says."""
    if not table.has("ANALYSIS_YR", "POPULATION") or "escapement" not in found:
        return None
    cells = pick(table, found)
    for heading in ("SEN_PRESENCE_ADULT", "ADULT_PRESENCE"):
        if table.has(heading):
            unseen = table.column(heading).str.upper().isin(["NOT INSPECTED", "UNKNOWN"])
            cells.text.loc[unseen & (cells.text["escapement"] == "0"), "escapement"] = ""
    totals = [name for name in cells.text["stock"].unique() if "and tributaries" in name.lower()]
    if totals:
        request.warn(
            f"{listed(map(quoted, totals))} looks like the total of a river system. "
            "Do not add it to the other stocks"
        )
    return cells


def check_count_types(table: Table, request: Request) -> None:
    """ADF&G's weir exports list carcasses and downstream fish among the live counts."""
    if request.kind.name != "weir_counts" or not table.has("count_type"):
        return
    types = table.column("count_type").value_counts().index
    if len(types) > 1 and "counttype" not in map(heading_key, request.options.keep):
        raise Refusal(
            f"mixes different kinds of count: {listed(map(quoted, types))}",
            f"Choose with `keep = {{ count_type = [{quoted(types[0])}] }}`",
            column="count_type",
        )


def check_species_codes(table: Table, found: dict[str, int], request: Request) -> None:
    for heading in ("species_id", "species_code"):
        position = table.find(heading)
        if position is None or found.get("species", position) == position:
            continue
        pairs = table.cells[[found["species"], position]].drop_duplicates()
        for name, code in pairs.itertuples(index=False):
            if known_species(code) not in (None, known_species(name)):
                request.warn(
                    f"the species is named {quoted(name)}, but its code {code} stands for "
                    f"{known_species(code)}. The name was used"
                )
