"""The Alaska Department of Fish and Game: its Fish Counts JSON, and its weir exports."""

from warehouse.reading.options import UNKNOWN
from warehouse.reading.toolkit import (
    Agency,
    Code,
    Refusal,
    Request,
    Service,
    Table,
    as_setting,
    heading_key,
    quoted_list,
)


def _check_count_types(table: Table, request: Request) -> None:
    """Refuse a table whose `count_type` column mixes types, such as live fish and carcasses.

    The table is accepted if the `keep` setting names that column.
    """
    types = table.column("count_type").value_counts().index if table.has("count_type") else []
    if len(types) > 1 and "counttype" not in map(heading_key, request.options.keep):
        live = [name for name in types if "live" in name.lower()]
        settings = {"keep": {"count_type": live[:1] or [UNKNOWN]}}
        raise Refusal(
            Code.MIXED_ROWS,
            f"mixes different kinds of count: {quoted_list(types)}",
            f"Choose with {as_setting(**settings)}",
            column="count_type",
        ).offering(settings)


AGENCY = Agency(
    signature=("COUNTLOCATION",),
    headings={"stock": "COUNTLOCATION"},
    checks={"weir_counts": _check_count_types},
)
SERVICES = {
    "adfg": Service(
        kind="weir_counts",
        base_url="https://www.adfg.alaska.gov",
        path="/sf/FishCounts/index.cfm?ADFG=export.JSON&countLocationID={station}&year={year}"
        "&speciesID={species}",
        needs=("station", "species", "years"),
        species_codes={
            "chinook": 410,
            "sockeye": 420,
            "coho": 430,
            "pink": 440,
            "chum": 450,
            "steelhead": 540,
        },
        run_codes={
            ("chinook", "early"): 411,
            ("chinook", "late"): 412,
            ("sockeye", "early"): 421,
            ("sockeye", "late"): 422,
        },
    )
}
