"""Gauges and weather stations: USGS, GHCN-Daily and the Water Survey of Canada."""

import re

import pandas as pd

from warehouse.errors import Refusal, counted, listed
from warehouse.names import heading_key, name_key
from warehouse.reading.layouts.environment import name_series
from warehouse.reading.layouts.mapping import Cells, pick, stack
from warehouse.reading.layouts.months import month_columns, pads_month, stack_months
from warehouse.reading.request import Request
from warehouse.reading.table import Table

_USGS_PARAMETERS = {
    "00060": ("flow", "ft3/s"), "00065": ("gauge_height", "ft"), "00045": ("rain", "in"),
    "00010": ("temperature", "degC"), "00011": ("temperature", "degF"),
    "00020": ("air_temperature", "degC"), "00021": ("air_temperature", "degF"),
}  # fmt: skip
_USGS_STATISTICS = {"00001": "_max", "00002": "_min", "00003": "", "00006": "", "00011": "", "": ""}
# Words that stand where USGS has no value: equipment fault, ice, seasonal gauge, and so on.
_USGS_GAPS = "eqp ice ssn dis rat mnt bkw fld pr pmp dry tst zfl ***"
_GHCN_UNITS = {
    "PRCP": "0.1 mm", "SNOW": "mm", "SNWD": "mm", "TMAX": "0.1 degC", "TMIN": "0.1 degC",
    "TAVG": "0.1 degC", "TOBS": "0.1 degC",
}  # fmt: skip
_WATER_SURVEY = {"flow": "m3/s", "level": "m"}


def _usgs_series(parameter: str, statistic: str) -> tuple[str, str]:
    name, unit = _USGS_PARAMETERS.get(parameter.zfill(5), (parameter, ""))
    return name + _USGS_STATISTICS.get(statistic and statistic.zfill(5), f"_{statistic}"), unit


def _blank(cells: Cells, unusable: pd.Series, why: str, request: Request) -> None:
    if unusable.any():
        cells.text.loc[unusable.to_numpy(), "value"] = ""
        request.tell(f"took {counted(int(unusable.sum()), 'value')} as missing: {why}")


def _named_by_station(cells: Cells, request: Request) -> Cells:
    """Series are `<station>_<what>`, unless the user names the only station's."""
    stations = cells.text["_station"].str.lower().str.removeprefix("usgs-")
    if stations.nunique() > 1 or "series" not in request.options.values:
        cells.text["_series"] = stations + "_" + cells.text["_series"]
    return name_series(cells, request)


def _columns(table: Table, **headings: str) -> dict[str, int]:
    return {name: table.positions(heading)[0] for name, heading in headings.items()}


def usgs_rdb(table: Table, found: dict[str, int], request: Request) -> Cells | None:
    if not table.has("agency_cd", "site_no", "datetime"):
        return None
    spread = {}
    for position, heading in enumerate(table.headings):
        match = re.fullmatch(r"\d+_(\d{5})(?:_(\d{5}))?", heading)
        if match and found.get("value", position) == position:
            name, unit = _usgs_series(match[1], match[2] or "")
            spread[position] = {"_series": name, "unit": unit}
    if not spread:
        return None
    cells = stack(table, _columns(table, date="datetime", _station="site_no"), "value", spread)
    cells.text["_station"] = cells.text["_station"].str.zfill(8)
    values = cells.text["value"]
    cells.text["value"] = values.mask(values.str.lower() == "zfl", "0")
    gaps = cells.text["value"].str.lower().isin(_USGS_GAPS.split())
    _blank(cells, gaps, f"USGS wrote {listed(values[gaps].unique())}", request)
    return _named_by_station(cells, request)


def usgs_ogc(table: Table, found: dict[str, int], request: Request) -> Cells | None:
    needed = {
        "_station": "monitoring_location_id", "_parameter": "parameter_code", "date": "time",
        "value": "value", "unit": "unit_of_measure",
    }  # fmt: skip
    if not table.has(*needed.values()):
        return None
    cells = pick(table, _columns(table, **needed))
    statistics = (
        table.column("statistic_id") if table.has("statistic_id") else [""] * len(cells.text)
    )
    pairs = zip(cells.text["_parameter"], statistics, strict=True)
    cells.text["_series"] = [
        _usgs_series(parameter, statistic)[0] for parameter, statistic in pairs
    ]
    return _named_by_station(cells, request)


def ghcn_daily(table: Table, found: dict[str, int], request: Request) -> Cells | None:
    if not table.has("station", "element", "date", "value", "q_flag"):
        return None
    known = table.column("element").isin(_GHCN_UNITS)
    if not known.all():
        request.tell(f"ignored the elements {listed(table.column('element')[~known].unique())}")
    table = table.where(known)
    cells = pick(table, _columns(table, _station="station", date="date", value="value"))
    cells.text["_series"] = table.column("element").str.lower().to_numpy()
    cells.text["unit"] = table.column("element").map(_GHCN_UNITS).to_numpy()
    _blank(cells, table.column("q_flag") != "", "they failed NOAA's quality checks", request)
    return _named_by_station(cells, request)


def ghcn_csv(table: Table, found: dict[str, int], request: Request) -> Cells | None:
    """NOAA's Climate Data Online, which is in metric or US units and does not say which."""
    elements = {i: h.upper() for i, h in enumerate(table.headings) if h.upper() in _GHCN_UNITS}
    elements = {i: name for i, name in elements.items() if found.get("value", i) == i}
    if not table.has("STATION", "DATE") or not elements:
        return None
    options = request.options
    stated = {name_key(heading) for heading in options.units}
    if stated:
        elements = {i: name for i, name in elements.items() if name.lower() in stated}
    if not elements or not (stated or ("unit" in options.values and len(elements) == 1)):
        raise Refusal(
            "is NOAA weather data, which may be in metric or US units and does not say which",
            'State the unit of each column to load, as in `units = { PRCP = "in", TMAX = "degF" }`',
            row=table.header_row,
        )
    spread = {position: {"_series": name.lower()} for position, name in elements.items()}
    cells = stack(table, _columns(table, _station="STATION", date="DATE"), "value", spread)
    failed = pd.concat(
        table.column(flags).str.contains(r"^[^,]*,[^,\s]") if table.has(flags) else
        pd.Series(False, table.cells.index)
        for flags in (f"{name}_ATTRIBUTES" for name in elements.values())
    )  # fmt: skip
    _blank(cells, failed, "they failed NOAA's quality checks", request)
    return _named_by_station(cells, request)


def hydat(table: Table, found: dict[str, int], request: Request) -> Cells | None:
    """The HYDAT database's daily tables: a row a month, and a column a day."""
    days = {
        position: {"_series": match[1], "_day": match[2], "unit": _WATER_SURVEY[match[1]]}
        for position, heading in enumerate(table.headings)
        if (match := re.fullmatch(r"(flow|level)(\d\d?)", heading_key(heading)))
    }
    if not table.has("STATION_NUMBER", "YEAR", "MONTH") or not days:
        return None
    named = _columns(table, _station="STATION_NUMBER", _year="YEAR", _month="MONTH")
    cells = stack(table, named, "value", days)
    text = cells.text.sort_index(kind="stable")
    text["date"] = text["_year"] + "-" + text["_month"] + "-" + text["_day"]
    fields = text[["_year", "_month", "_day", "value"]].itertuples(index=False)
    cells.text = text[[not pads_month(*row) for row in fields]].copy()
    return _named_by_station(cells, request)


def water_survey_table(table: Table, found: dict[str, int], request: Request) -> Cells | None:
    """The Water Office's tables of monthly or daily values, with a column a month."""
    if not table.has("ID", "PARAM", "YEAR") or not (months := month_columns(table)):
        return None
    named = _columns(table, _station="ID", _parameter="PARAM", year="YEAR")
    cells = stack_months(table, named, months, request)
    return _named_by_parameter(cells, cells.text["_parameter"], request)


def water_survey(table: Table, found: dict[str, int], request: Request) -> Cells | None:
    """The Water Office's downloads, in which parameter 1 is flow and 2 is level."""
    keys = [heading_key(heading) for heading in table.headings]
    parameter = next((i for i, key in enumerate(keys) if key.startswith("param")), None)
    value = next((i for i, key in enumerate(keys) if key.startswith(("value", "flow", "level"))), 0)
    if not table.has("ID", "Date") or parameter is None or not value:
        return None
    cells = pick(table, _columns(table, _station="ID", date="Date") | {"value": value})
    return _named_by_parameter(cells, table.cells[parameter], request)


def _named_by_parameter(cells: Cells, codes: pd.Series, request: Request) -> Cells:
    cells.text["_series"] = [_water_survey_series(code) for code in codes]
    cells.text["unit"] = [_WATER_SURVEY.get(name, "") for name in cells.text["_series"]]
    return _named_by_station(cells, request)


def _water_survey_series(code: str) -> str:
    if re.search(r"^(1|6|47)$|flow|discharge", code, re.IGNORECASE):
        return "flow"
    return "level" if re.search(r"^(2|3|46)$|level", code, re.IGNORECASE) else code
