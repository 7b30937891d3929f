"""The US Geological Survey's gauges: RDB files, and replies of its OGC API."""

import re

from warehouse.kinds.environment.stations import blank_values, locate, name_by_station
from warehouse.reading.toolkit import (
    Agency,
    MappedTable,
    Positions,
    Request,
    Service,
    Table,
    listed,
    pick,
    stack,
)

_PARAMETERS = {
    "00060": ("flow", "ft3/s"),
    "00065": ("gauge_height", "ft"),
    "00045": ("rain", "in"),
    "00010": ("temperature", "degC"),
    "00011": ("temperature", "degF"),
    "00020": ("air_temperature", "degC"),
    "00021": ("air_temperature", "degF"),
}
_STATISTICS = {"00001": "_max", "00002": "_min", "00003": "", "00006": "", "00011": "", "": ""}
# Words that stand where there is no value: equipment fault, ice, seasonal gauge, and so on.
_GAP_WORDS = "eqp ice ssn dis rat mnt bkw fld pr pmp dry tst zfl ***"


def _describe(parameter: str, statistic: str) -> dict[str, str]:
    """Return the quantity and the unit that a parameter code and a statistic code stand for.

    An unknown parameter keeps its code as the quantity, and its unit is "".
    """
    name, unit = _PARAMETERS.get(parameter.zfill(5), (parameter, ""))
    suffix = _STATISTICS.get(statistic and statistic.zfill(5), f"_{statistic}")
    return {"quantity": name + suffix, "unit": unit}


def _read_rdb(table: Table, found: Positions, request: Request) -> MappedTable | None:
    """Read an RDB table, which has one column per parameter and statistic. Return None for any other.

    Words that mark a gap, such as "Ice", are blanked with a note. "ZFL" (zero flow) becomes 0.
    """
    meanings = {
        position: _describe(match[1], match[2] or "")
        for position, heading in enumerate(table.headings)
        if (match := re.fullmatch(r"\d+_(\d{5})(?:_(\d{5}))?", heading))
        and found.get("value", position) == position
    }
    if not meanings or not table.has("agency_cd", "site_no", "datetime"):
        return None
    mapped = stack(table, locate(table, date="datetime", station="site_no"), "value", meanings)
    written = mapped.text["value"]
    values = written.mask(written.str.lower() == "zfl", "0")  # Zero flow.
    gaps = values.str.lower().isin(_GAP_WORDS.split())
    mapped = mapped.assign(station=mapped.text["station"].str.zfill(8), value=values)
    return name_by_station(
        blank_values(mapped, gaps, f"USGS wrote {listed(written[gaps].unique())}", request), request
    )


def _read_ogc(table: Table, found: Positions, request: Request) -> MappedTable | None:
    """Read a reply of the OGC API, which has one row per value. Return None for any other table."""
    headings = {
        "station": "monitoring_location_id",
        "parameter": "parameter_code",
        "date": "time",
        "value": "value",
        "unit": "unit_of_measure",
    }
    if not table.has(*headings.values()):
        return None
    mapped = pick(table, locate(table, **headings))
    text = mapped.text
    statistics = table.column("statistic_id") if table.has("statistic_id") else [""] * len(text)
    mapped = mapped.assign(
        station=text["station"].str.lower().str.removeprefix("usgs-"),
        quantity=[series["quantity"] for series in map(_describe, text["parameter"], statistics)],
    )
    return name_by_station(mapped, request)


AGENCY = Agency(header_words=("agency_cd",), layouts={"environment": (_read_rdb, _read_ogc)})
SERVICES = {
    "usgs": Service(
        kind="environment",
        base_url="https://api.waterdata.usgs.gov",
        path="/ogcapi/v1/collections/daily/items?f=json&monitoring_location_id=USGS-{station}"
        "&parameter_code={parameter}&statistic_id={statistic}&time={start}/{end}&limit=10000",
        needs=("station",),
        key_variable="USGS_API_KEY",
        station_prefix="USGS-",
        # Rain is a daily sum, and everything else a daily mean. The default is flow.
        parameter_fields=lambda code: {
            "parameter": code or "00060",
            "statistic": "00006" if code == "00045" else "00003",
        },
    )
}
