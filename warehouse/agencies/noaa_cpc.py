"""NOAA's Climate Prediction Center: the Oceanic Niño Index and the Arctic Oscillation."""

from warehouse.kinds.environment.layouts import name_series
from warehouse.kinds.environment.months import middle_month, resolve_water_years
from warehouse.kinds.environment.stations import locate
from warehouse.reading.toolkit import Agency, MappedTable, Positions, Request, Service, Table, pick

_HOST = "https://www.cpc.ncep.noaa.gov"


def _read_seasons(table: Table, found: Positions, request: Request) -> MappedTable | None:
    """Read three-month means, each as the value of its middle month.

    Returns None unless the table has the columns SEAS and ANOM.
    """
    if not table.has("SEAS", "ANOM"):
        return None
    mapped = pick(table, {**locate(table, value="ANOM"), **found, **locate(table, month="SEAS")})
    months = [str(middle_month(text) or text) for text in mapped.text["month"]]
    return name_series(resolve_water_years(mapped.assign(month=months)), request)


AGENCY = Agency(header_words=("SEAS",), layouts={"environment": (_read_seasons,)})
SERVICES = {
    "oni": Service("environment", _HOST, "/data/indices/oni.ascii.txt"),
    "ao": Service(
        "environment",
        _HOST,
        "/products/precip/CWlink/daily_ao_index/monthly.ao.index.b50.current.ascii",
    ),
}
