"""Fisheries and Oceans Canada: the NuSEDS escapement database, and its compilation of brood tables."""

from dataclasses import replace

import pandas as pd

from warehouse.kinds.brood_tables.layouts import read_brood_table
from warehouse.reading.selection import is_among
from warehouse.reading.sums import add_numbers, read_numbers
from warehouse.reading.toolkit import (
    Agency,
    Code,
    MappedTable,
    Positions,
    Request,
    Table,
    counted,
    is_blank,
    listed,
    pick,
    quoted_list,
)

_JACKS = "NATURAL_JACK_SPAWNERS"
_REMOVALS = ("TOTAL_BROODSTOCK_REMOVALS", "OTHER_REMOVALS")
_ESTIMATES = {
    "NATURAL_ADULT_SPAWNERS": (),
    "NATURAL_SPAWNERS_TOTAL": (_JACKS,),
    "UNSPECIFIED_RETURN": (),
    "TOT_ADULT_RET_RIVER": ("ADULT_BROODSTOCK_REMOVALS", "OTHER_ADULT_REMOVALS"),
    "TOTAL_RETURN_TO_RIVER": (_JACKS, *_REMOVALS),
    "MAX_ESTIMATE": (_JACKS, *_REMOVALS),
}
"""NuSEDS's columns that can give the adult spawners, best first, each with those to take away from it."""


def _choose_estimates(table: Table, found: Positions, request: Request) -> MappedTable:
    """Take each row's escapement from the first of _ESTIMATES that it has, and note which were used.

    Zero adults give way to a natural total that is more than its jacks. Where jacks have a figure, the
    escapement is without them.
    """
    headings = {*_ESTIMATES, *(heading for parts in _ESTIMATES.values() for heading in parts)}
    positions = {
        heading: i for heading in sorted(headings) if (i := table.find(heading)) is not None
    }
    numbers, decimal = read_numbers(
        table, list(positions.values()), request.schema.column("escapement"), request
    )
    fish = numbers.set_axis(list(positions), axis=1).reindex(columns=sorted(headings))
    spawners, used = pd.Series(float("nan"), fish.index), pd.Series("", fish.index)
    for heading, parts in _ESTIMATES.items():
        left = (fish[heading] - fish[list(parts)].sum(axis=1)).clip(lower=0)
        is_natural = heading == "NATURAL_SPAWNERS_TOTAL"
        is_better = (spawners.isna() & left.notna()) | ((spawners == 0) & (left > 0) & is_natural)
        spawners, used = spawners.mask(is_better, left), used.mask(is_better, heading)
    uses = (
        f"{heading} in {counted((used == heading).sum(), 'row')}"
        for heading in _ESTIMATES
        if (used == heading).any()
    )
    request.note(
        Code.GUESSED_COLUMN,
        f"took the escapement from {listed(uses)}, less any jacks and removals that it includes",
    )
    heading = table.headings[found["escapement"]]
    table, position = add_numbers(table.using(*positions.values()), heading, spawners, decimal)
    mapped = pick(table, {**found, "escapement": position})
    return mapped.assign(includes_jacks=fish[_JACKS].notna().map({True: "no", False: ""}))


def _read_nuseds(table: Table, found: Positions, request: Request) -> MappedTable | None:
    """Read a NuSEDS table that has an escapement column. Return None for any other table.

    A figure becomes blank if it only records presence, and a 0 if the stream was not inspected or the
    presence of adults is unknown. Warns of stocks named "... and tributaries", which may be totals.
    """
    if not AGENCY.publishes(table) or "escapement" not in found:
        return None
    flags = ("SEN_PRESENCE_ADULT", "ADULT_PRESENCE", "ESTIMATE_CLASSIFICATION")
    table = table.using(*map(table.find, flags))
    is_named = "escapement" in request.options.columns
    is_ours = is_named or not any(map(table.has, _ESTIMATES))
    mapped = pick(table, found) if is_ours else _choose_estimates(table, found, request)
    counts = mapped.text["escapement"]
    for heading in filter(table.has, flags[:2]):
        unseen = table.column(heading).str.upper().isin(["NOT INSPECTED", "UNKNOWN"])
        counts = counts.mask(unseen & is_among(counts, ["0"]), "")
    is_presence = table.column_or_blank(flags[2]).str.upper().str.startswith(
        "PRESENCE"
    ) & ~is_blank(counts)
    if is_presence.any():
        request.warn(
            Code.TAKEN_AS_MISSING,
            "took the escapement as unknown where the survey only looked for presence: rows "
            + listed(counts.index[is_presence]),
        )
        counts = counts.mask(is_presence, "")
    if totals := [s for s in set(mapped.text.get("stock", ())) if "and tributaries" in s.lower()]:
        request.warn(
            Code.DOUBTFUL_VALUE,
            f"{quoted_list(sorted(totals))} looks like the total of a river system",
            "Do not add it to the other stocks",
        )
    return mapped.assign(escapement=counts)


def _read_flagged_broods(table: Table, found: Positions, request: Request) -> MappedTable | None:
    """Read a brood table that has a UseFlag column. Return None for any other table.

    Where UseFlag is 0, the recruits cell is only a partial sum, so it is blanked with a warning.
    """
    if (flags := table.find("UseFlag")) is None:
        return None
    key = sorted(found[name] for name in ("stock", "species", "brood_year") if name in found)
    is_used = ~is_among(table.cells[flags], ["0"])
    if (
        key
        and (
            is_spare := ~is_used & is_used.groupby([table.cells[i] for i in key]).transform("any")
        ).any()
    ):
        rows = listed(is_spare.index[is_spare])
        request.warn(
            Code.IGNORED_ROWS, f"left out rows with UseFlag 0 whose broods have other rows: {rows}"
        )
        table = table.where(~is_spare)
    mapped = read_brood_table(table.using(flags), found, request)
    if not mapped or not (flagged := is_among(mapped.table.column("UseFlag"), ["0"])).any():
        return mapped
    request.warn(
        Code.TAKEN_AS_MISSING,
        f"took the recruits of {counted(flagged.sum(), 'row')} with UseFlag 0 as unknown, "
        "since such rows carry partial sums",
    )
    sums = {name: values.mask(flagged) for name, values in mapped.computed.items()}
    return replace(mapped, computed=sums).assign(recruits=mapped.text["recruits"].mask(flagged, ""))


AGENCY: Agency = Agency(
    signature=("ANALYSIS_YR", "POPULATION"),
    other_signatures=(("ANALYSIS_YR", "WATERBODY"),),
    headings={
        "stock": "POPULATION|WATERBODY",
        "year": "ANALYSIS_YR",
        "escapement": "|".join(_ESTIMATES),
    },
    # A population's name says which run it is.
    ignored="runtype",
    header_words=("ANALYSIS_YR", "MAX_ESTIMATE"),
    layouts={"escapement": (_read_nuseds,), "brood_tables": (_read_flagged_broods,)},
)
