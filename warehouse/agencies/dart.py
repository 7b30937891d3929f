"""Columbia River DART: daily passage of adults at the dams."""

from dataclasses import replace

import pandas as pd

from warehouse.kinds.common.wide_counts import drop_blanks
from warehouse.kinds.weir_counts.rules import sum_by_year
from warehouse.reading.toolkit import (
    Agency,
    Code,
    MappedTable,
    Positions,
    Request,
    Service,
    Table,
    heading_key,
    listed,
    stack,
)

# WStlhd is left out: it is a part of Stlhd.
_SPECIES = {
    "chin": "chinook",
    "jchin": "chinook",
    "stlhd": "steelhead",
    "sock": "sockeye",
    "coho": "coho",
    "jcoho": "coho",
    "chum": "chum",
    "pink": "pink",
    "shad": "shad",
    "btrout": "bull trout",
    "lmpry": "lamprey",
    "lmpryday": "lamprey",
    "chinook": "chinook",
    "jackchinook": "chinook",
    "steelhead": "steelhead",
    "sockeye": "sockeye",
    "jackcoho": "coho",
    "bulltrout": "bull trout",
    "lamprey": "lamprey",
}


def _read_passage(table: Table, found: Positions, request: Request) -> MappedTable | None:
    """Read a DART table, which has one column per species, and jacks in the columns that start with J.

    Blank counts are dropped. Lamprey are the daytime counts, with a note if there are night counts too.
    Returns None for any other table, or if a count column was found.
    """
    if not AGENCY.publishes(table) or "count" in found:
        return None
    meanings = {
        position: {"species": _SPECIES[key], "life_stage": "jack" if key[0] == "j" else "adult"}
        for position, key in enumerate(map(heading_key, table.headings))
        if key in _SPECIES
    }
    if table.has("LmpryNight"):
        request.note(Code.IGNORED_COLUMNS, "lamprey are the daytime counts, as in earlier years")
    mapped = drop_blanks(stack(table, found, "count", meanings))
    # A stock that the user states replaces the dam's name.
    text = mapped.text.drop(
        columns=list(request.options.values.keys() & {"stock"}), errors="ignore"
    )
    return replace(mapped, text=text, rules=(_blank_net_losses,))


def _blank_net_losses(rows: pd.DataFrame, mapped: MappedTable, request: Request) -> pd.DataFrame:
    """Blank, with a warning, all the counts of a stock, life stage and year whose total is negative.

    That can happen when the only fish of a species is a stray.
    """
    if (is_loss := sum_by_year(rows["count"], rows) < 0).any():
        request.warn(
            Code.TAKEN_AS_MISSING,
            f"took {listed(rows['species'][is_loss].unique())} as not counted, since more fish "
            "went down than up over the year",
        )
    return rows.assign(count=rows["count"].mask(is_loss))


AGENCY: Agency = Agency(
    signature=("Project", "Date", "Chin"),
    other_signatures=(("Project", "Date", "Chinook Run", "Chinook"),),
    headings={"stock": "Project"},
    header_words=("Project",),
    layouts={"weir_counts": (_read_passage,)},
)
SERVICES = {
    "dart": Service(
        kind="weir_counts",
        base_url="https://www.cbr.washington.edu",
        path="/dart/cs/php/rpt/adult_daily.php?sc=1&outputFormat=csv&year={year}&proj={station}"
        "&span=no&startdate=1%2F1&enddate=12%2F31&run=",
        needs=("station", "years"),
        no_data_text="DART Query Issue",
    )
}
