"""What the layouts of gauges and weather stations share."""

import pandas as pd

from warehouse.kinds.environment.layouts import name_series
from warehouse.reading.toolkit import Code, MappedTable, Positions, Request, Table, counted


def locate(table: Table, **headings: str) -> Positions:
    """Return each keyword with the position of the first column that has its heading. All must exist."""
    return {name: table.positions(heading)[0] for name, heading in headings.items()}


def blank_values(
    mapped: MappedTable, unusable: pd.Series, why: str, request: Request
) -> MappedTable:
    """Blank the unusable values, and note how many there were and why."""
    if unusable.any():
        request.note(
            Code.TAKEN_AS_MISSING, f"took {counted(unusable.sum(), 'value')} as missing: {why}"
        )
    return mapped.assign(value=mapped.text["value"].mask(unusable.to_numpy(), ""))


def name_by_station(mapped: MappedTable, request: Request) -> MappedTable:
    """Name each series from the working columns `station` and `quantity`, as in `15052000_flow`.

    The station is left out where there is only one, and the user has named the series.
    """
    stations = mapped.text["station"].str.lower()
    if stations.nunique() > 1 or "series" not in request.options.values:
        mapped = mapped.assign(quantity=stations + "_" + mapped.text["quantity"])
    return name_series(mapped, request)
