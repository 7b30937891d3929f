"""NOAA's National Centers for Environmental Information: GHCN-Daily weather, and the PDO index."""

import calendar
import re
from dataclasses import replace

import pandas as pd

from warehouse.kinds.environment.stations import blank_values, locate, name_by_station
from warehouse.kinds.environment.units import find_conversion
from warehouse.reading.contents import filled_texts
from warehouse.reading.decode import damaged
from warehouse.reading.toolkit import (
    Agency,
    Code,
    MappedTable,
    Positions,
    Request,
    Service,
    Table,
    as_setting,
    listed,
    pick,
    quoted,
    rough_numbers,
    stack,
)

_HOST = "https://www.ncei.noaa.gov"
_LINE = re.compile(r"[A-Z]{2}[A-Z0-9_-]{9}\d{6}[A-Z0-9*]{4}[- \d]{5}", re.ASCII)
_HEADINGS = ["station", "element", "date", "value", "q_flag"]
_UNITS = {
    "PRCP": "0.1 mm",
    "SNOW": "mm",
    "SNWD": "mm",
    "TMAX": "0.1 degC",
    "TMIN": "0.1 degC",
    "TAVG": "0.1 degC",
    "TOBS": "0.1 degC",
}
_METRIC_UNITS = {name: unit.removeprefix("0.1 ") for name, unit in _UNITS.items()}
_US_UNITS = {name: "in" if unit.endswith("mm") else "degF" for name, unit in _UNITS.items()}
_HOTTEST_F = 135
_FAILED_CHECKS = "they failed NOAA's quality checks"


def _split_fixed_width(text: str, request: Request) -> Table | None:
    """Turn a GHCN-Daily .dly file into one row per element and day. Return None for other text.

    Each line holds one element's month: 31 values with three flags each. Days with -9999 are left out,
    and a damaged line refuses the file.
    """
    if not _LINE.match(text.lstrip()):
        return None
    numbers, days = [], []
    for number, line in enumerate(text.splitlines(), 1):
        if not line.strip():
            continue
        if not _LINE.match(line) or len(line) < 266 or not "01" <= line[15:17] <= "12":
            raise damaged("is not a whole line of GHCN-Daily", number)
        year, month = line[11:15], line[15:17]
        for day in range(calendar.monthrange(max(int(year), 1), int(month))[1]):
            field = line[21 + 8 * day : 29 + 8 * day].ljust(8)
            if field[:5] != "-9999":
                date = f"{year}-{month}-{day + 1:02}"
                days.append([line[:11], line[17:21], date, field[:5].strip(), field[6].strip()])
                numbers.append(number)
    table = Table.from_rows(_HEADINGS, dict(enumerate(days)))
    return replace(table, cells=table.cells.set_axis(numbers))


def _read_elements(table: Table, found: Positions, request: Request) -> MappedTable | None:
    """Read a GHCN-Daily table that has one row per element and day. Return None for any other table.

    Elements other than rain, snow and temperature are left out, and values that failed NOAA's quality
    checks are blanked. Both are noted.
    """
    if not table.has(*_HEADINGS):
        return None
    if not (known := table.column("element").isin(_UNITS)).all():
        others = listed(table.column("element")[~known].unique())
        request.note(Code.IGNORED_ROWS, f"ignored the elements {others}")
    table = table.where(known).using(table.find("element"), table.find("q_flag"))
    elements = table.column("element")
    mapped = pick(table, locate(table, station="station", date="date", value="value"))
    mapped = mapped.assign(
        quantity=elements.str.lower().to_numpy(), unit=elements.map(_UNITS).to_numpy()
    )
    failed = table.column("q_flag") != ""
    return name_by_station(blank_values(mapped, failed, _FAILED_CHECKS, request), request)


def _likely_units(table: Table, elements: dict[int, str]) -> dict[str, str]:
    """Return the unit of each element, to judge by how the figures are written; {} if they do not tell.

    NOAA writes rain in tenths of a mm without decimals, in mm with one, and in inches with two.
    """
    texts = {
        name: pd.Series(filled_texts(table.cells[i]), dtype=str) for i, name in elements.items()
    }
    rain = texts.get("PRCP", pd.Series(dtype=str))
    rain = rain[rough_numbers(rain) > 0]
    heat = pd.concat([rain[:0], *(cells for name, cells in texts.items() if name.startswith("T"))])
    heat = heat[rough_numbers(heat) > -999]
    if rain.str.contains(r"[.,]\d[1-9]").any():
        return _US_UNITS
    if pd.concat([rain, heat]).str.contains(r"[.,]0*[1-9]").any():
        return _METRIC_UNITS if len(rain) > 9 or heat.str.contains(r"[.,][1-9]").any() else {}
    is_whole_rain = (
        len(rain) > (0 if table.has("PRCP_ATTRIBUTES") else 9)
        and not rain.str.contains("[.,]").any()
    )
    return _UNITS if is_whole_rain or (rough_numbers(heat).abs() > _HOTTEST_F).any() else {}


def _read_climate_data_online(
    table: Table, found: Positions, request: Request
) -> MappedTable | None:
    """Read a NOAA weather table that has one column per element. Return None for any other table.

    The file does not name its units. Unless its figures are plainly in tenths, it is refused until the
    settings state them. If `units` is set, only the elements that it names are read. Values that failed
    NOAA's quality checks are blanked, with a note.
    """
    elements = {
        i: name
        for i, name in enumerate(map(str.upper, table.headings))
        if name in _UNITS and found.get("value", i) == i
    }
    if not table.has("STATION", "DATE") or not elements:
        return None
    likely = _likely_units(table, elements)
    is_in_tenths = likely == _UNITS
    offer = {"units": {name: likely[name] for name in elements.values()}} if likely else {}
    stated = {name.upper(): unit for name, unit in request.options.units.items()}
    if "unit" in request.options.values and len(elements) == 1:
        stated = dict.fromkeys(elements.values(), request.options.values["unit"]) | stated
    elements = {i: name for i, name in elements.items() if name in stated or not stated}
    if not elements or not (stated or is_in_tenths):
        raise table.refusal(
            Code.UNITS,
            "is NOAA weather data, which may be in metric or US units and does not say which",
            "State the unit of each column to load in `units`",
        ).offering(offer)
    for name in elements.values() if stated and is_in_tenths and not request.options.scale else ():
        if find_conversion(stated[name]) != find_conversion(_UNITS[name]):
            raise table.refusal(
                Code.UNITS,
                f"is in whole numbers, as NOAA writes {_UNITS[name]}, and not in {quoted(stated[name])}",
                f"Set {as_setting(units={name: _UNITS[name]})}, or take `units` away",
                name,
            ).offering({"units": {name: _UNITS[name]}})
    meanings = {
        position: {"quantity": name.lower()} | ({} if stated else {"unit": _UNITS[name]})
        for position, name in elements.items()
    }
    table = table.using(*(table.find(f"{name}_ATTRIBUTES") for name in elements.values()))
    mapped = stack(table, locate(table, station="STATION", date="DATE"), "value", meanings)
    failed = pd.concat(
        table.column_or_blank(f"{name}_ATTRIBUTES").str.contains(r"^[^,]*,[^,\s]")
        for name in elements.values()
    )
    return name_by_station(blank_values(mapped, failed, _FAILED_CHECKS, request), request)


AGENCY = Agency(
    formats={"environment": (_split_fixed_width,)},
    layouts={"environment": (_read_elements, _read_climate_data_online)},
)
SERVICES = {
    "pdo": Service("environment", _HOST, "/pub/data/cmb/ersst/v5/index/ersst.v5.pdo.dat"),
    "ghcn": Service(
        "environment", _HOST, "/pub/data/ghcn/daily/all/{station}.dly", needs=("station",)
    ),
}
