"""Fisheries and Oceans Canada: the NuSEDS escapement database, and its compilation of brood tables."""

from dataclasses import replace

from warehouse.kinds.brood_tables.layouts import read_brood_table
from warehouse.reading.selection import is_among
from warehouse.reading.toolkit import (
    Agency,
    Code,
    MappedTable,
    Positions,
    Request,
    Table,
    counted,
    pick,
    quoted_list,
)


def _read_nuseds(table: Table, found: Positions, request: Request) -> MappedTable | None:
    """Read a NuSEDS table that has an escapement column. Return None for any other table.

    A count of 0 becomes blank if the stream was not inspected or the presence of adults is unknown.
    Warns of stocks named "... and tributaries", which may be totals of other stocks.
    """
    if not table.has(*AGENCY.signature) or "escapement" not in found:
        return None
    mapped = pick(table, found)
    counts = mapped.text["escapement"]
    for heading in filter(table.has, ("SEN_PRESENCE_ADULT", "ADULT_PRESENCE")):
        unseen = table.column(heading).str.upper().isin(["NOT INSPECTED", "UNKNOWN"])
        counts = counts.mask(unseen & (counts == "0"), "")
    if totals := [s for s in mapped.text["stock"].unique() if "and tributaries" in s.lower()]:
        request.warn(
            Code.DOUBTFUL_VALUE,
            f"{quoted_list(totals)} looks like the total of a river system",
            "Do not add it to the other stocks",
        )
    return mapped.assign(escapement=counts)


def _read_flagged_broods(table: Table, found: Positions, request: Request) -> MappedTable | None:
    """Read a brood table that has a UseFlag column. Return None for any other table.

    Where UseFlag is 0, the recruits cell is only a partial sum, so it is blanked with a warning.
    """
    mapped = read_brood_table(table, found, request) if table.has("UseFlag") else None
    if not mapped or not (flagged := is_among(table.column("UseFlag"), ["0"])).any():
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
    headings={"stock": "POPULATION", "year": "ANALYSIS_YR", "escapement": "MAX_ESTIMATE"},
    header_words=("ANALYSIS_YR", "MAX_ESTIMATE"),
    layouts={"escapement": (_read_nuseds,), "brood_tables": (_read_flagged_broods,)},
)
