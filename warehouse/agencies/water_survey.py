"""The Water Survey of Canada: the HYDAT database, and the Water Office's downloads."""

import re

import pandas as pd

from warehouse.kinds.environment.months import (
    build_dates,
    find_month_columns,
    in_file_order,
    stack_months,
)
from warehouse.kinds.environment.stations import locate, name_by_station
from warehouse.reading.toolkit import (
    Agency,
    MappedTable,
    Positions,
    Request,
    Service,
    Table,
    heading_key,
    pick,
    stack,
)

_UNITS = {"flow": "m3/s", "level": "m"}
_SYMBOLS = {"A": "partial day", "B": "ice", "D": "dry", "E": "estimated", "R": "revised"}


def _with_symbols(mapped: MappedTable, symbols: pd.Series) -> MappedTable:
    """Keep the symbol beside each value as its qualifier, in words where it is one of the usual five."""
    return mapped.assign(qualifiers=[_SYMBOLS.get(symbol, symbol.lower()) for symbol in symbols])


def _read_hydat(table: Table, found: Positions, request: Request) -> MappedTable | None:
    """Read a HYDAT table that has one row per month and one column per day. Return None for any other."""
    days = {
        position: {"quantity": match[1], "day": match[2], "unit": _UNITS[match[1]]}
        for position, heading in enumerate(table.headings)
        if (match := re.fullmatch(r"(flow|level)(\d\d?)", heading_key(heading)))
    }
    if not days or not table.has("STATION_NUMBER", "YEAR", "MONTH"):
        return None
    found = locate(table, station="STATION_NUMBER", year="YEAR", month="MONTH")
    symbols = pd.concat(
        table.column_or_blank("{quantity}_symbol{day}".format(**d)) for d in days.values()
    )
    table = table.using(
        *(i for i, heading in enumerate(table.headings) if "symbol" in heading.lower())
    )
    mapped = _with_symbols(stack(table, found, "value", days), symbols)
    return name_by_station(build_dates(in_file_order(mapped)), request)


def _read_daily_rows(table: Table, found: Positions, request: Request) -> MappedTable | None:
    """Read a Water Office table that has one row per day and parameter. Return None for any other."""
    keys = list(map(heading_key, table.headings))
    parameter = next((i for i, key in enumerate(keys) if key.startswith("param")), None)
    value = next((i for i, key in enumerate(keys) if key.startswith(("value", "flow", "level"))), 0)
    if not table.has("ID", "Date") or parameter is None or not value:
        return None
    symbols = next((i for i, key in enumerate(keys) if key.startswith("sym")), None)
    mapped = pick(
        table.using(parameter, symbols),
        {**locate(table, station="ID", date="Date"), "value": value},
    )
    if symbols is not None:
        mapped = _with_symbols(mapped, table.cells[symbols])
    return _name_by_parameter(mapped, table.cells[parameter], request)


def _read_month_table(table: Table, found: Positions, request: Request) -> MappedTable | None:
    """Read a Water Office table of monthly or daily values that has one column per month.

    Returns None for any other table.
    """
    if not table.has("ID", "PARAM", "YEAR") or not (months := find_month_columns(table)):
        return None
    found = locate(table, station="ID", parameter="PARAM", year="YEAR")
    mapped = stack_months(table, found, months, request)
    return _name_by_parameter(mapped, mapped.text["parameter"], request)


def _name_by_parameter(mapped: MappedTable, codes: pd.Series, request: Request) -> MappedTable:
    """Fill in each row's unit from its parameter in `codes`, and name its series by station and quantity."""
    quantities = list(map(_quantity, codes))
    units = [_UNITS.get(name, "") for name in quantities]
    return name_by_station(mapped.assign(quantity=quantities, unit=units), request)


def _quantity(parameter: str) -> str:
    """Return "flow" or "level" for a parameter's code or name. Any other parameter is unchanged."""
    if re.search(r"(?i)^(1|6|47)$|flow|discharge", parameter):
        return "flow"
    return "level" if re.search(r"(?i)^(2|3|46)$|level", parameter) else parameter


AGENCY = Agency(
    header_words=("STATION_NUMBER",),
    layouts={"environment": (_read_hydat, _read_daily_rows, _read_month_table)},
)
SERVICES = {
    "water_survey": Service(
        kind="environment",
        base_url="https://wateroffice.ec.gc.ca",
        path="/services/daily_data/csv/inline?stations[]={station}&parameters[]={parameter}"
        "&start_date={start}&end_date={end}",
        needs=("station",),
        parameter_fields=lambda name: {"parameter": name or "flow"},
    )
}
