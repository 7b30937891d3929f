"""The US Geological Survey's gauges: RDB files, and replies of its OGC API."""

import re

import pandas as pd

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
_QUALIFIERS = {"p": "provisional", "e": "estimated", "a": "", "approved": "", "none": ""}
# Words that stand where there is no value: equipment fault, ice, seasonal gauge, and so on.
_GAP_WORDS = "eqp ice ssn dis rat mnt bkw fld pr pmp dry tst zfl ***"


def _describe(parameter: str, statistic: str) -> dict[str, str]:
    """Return the quantity and the unit that a parameter code and a statistic code stand for.

    An unknown parameter keeps its code as the quantity, and its unit is "".
    """
    name, unit = _PARAMETERS.get(parameter.zfill(5), (parameter, ""))
    suffix = _STATISTICS.get(statistic and statistic.zfill(5), f"_{statistic}")
    return {"quantity": name + suffix, "unit": unit}


def _name_qualifiers(codes: str) -> str:
    """Return codes such as "P:e Ice" in words: "provisional, estimated, ice". Approval is left unsaid."""
    words = (_QUALIFIERS.get(word, word) for word in re.findall(r"[\w<>]+", codes.lower()))
    return ", ".join(dict.fromkeys(filter(None, words)))


def _read_rdb(table: Table, found: Positions, request: Request) -> MappedTable | None:
    """Read an RDB table, which has one column per parameter and statistic. Return None for any other.

    Words that mark a gap, such as "Ice", are blanked with a note. "ZFL" (zero flow) becomes 0.
    Those words, and the codes beside each value, are kept as its qualifiers.
    """
    meanings = {
        position: _describe(match[1], match[2] or "")
        for position, heading in enumerate(table.headings)
        if (match := re.fullmatch(r"\d+_(\d{5})(?:_(\d{5}))?", heading))
        and found.get("value", position) == position
    }
    if not meanings or not table.has("agency_cd", "site_no", "datetime"):
        return None
    table = table.using(*(table.find(f"{table.headings[i]}_cd") for i in meanings))
    mapped = stack(table, locate(table, date="datetime", station="site_no"), "value", meanings)
    written = mapped.text["value"]
    values = written.mask(written.str.lower() == "zfl", "0")  # Zero flow.
    gaps = values.str.lower().isin(_GAP_WORDS.split())
    codes = pd.concat(table.column_or_blank(f"{table.headings[i]}_cd") for i in meanings)
    mapped = mapped.assign(
        station=mapped.text["station"].str.zfill(8),
        value=values,
        qualifiers=list(
            map(_name_qualifiers, codes.to_numpy() + " " + values.where(gaps, "").to_numpy())
        ),
    )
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
    table = table.using(*map(table.find, ("statistic_id", "approval_status", "qualifier")))
    mapped = pick(table, locate(table, **headings))
    text = mapped.text
    statistics = table.column_or_blank("statistic_id")
    codes = table.column_or_blank("approval_status") + " " + table.column_or_blank("qualifier")
    mapped = mapped.assign(
        station=text["station"].str.lower().str.removeprefix("usgs-"),
        quantity=[series["quantity"] for series in map(_describe, text["parameter"], statistics)],
        qualifiers=list(map(_name_qualifiers, codes)),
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
        statistic_codes={
            "max": "00001",
            "min": "00002",
            "mean": "00003",
            "sum": "00006",
            "median": "00008",
        },
        # By default it is flow. Rain is a daily sum, and everything else a daily mean.
        parameter_fields=lambda code: {
            "parameter": code or "00060",
            "statistic": "00006" if code == "00045" else "00003",
        },
    )
}
