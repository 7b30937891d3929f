"""Rules for environmental series: their periods, missing-value codes and units."""

import re

import numpy as np
import pandas as pd

from warehouse.kinds.environment.units import find_conversion
from warehouse.reading.conventions import COUNT_CODES
from warehouse.reading.toolkit import (
    Code,
    MappedTable,
    Refusal,
    Request,
    Severity,
    counted,
    listed,
    name_key,
    quoted,
    quoted_list,
)

# fmt: off
_RARE_CODES = (-666, -777, -888, -5555, -6666, -6999, -7777, -7999, -8888, -88.8, -888.8, -32768)
"""Codes that may mean something besides "missing", such as a trace of rain."""
_SERIES_CODES = (
    *COUNT_CODES, *_RARE_CODES, -999999, -9.9, -9.99, -99.9, -99.99, -999.9, -999.99, -9999.9,
    -9999.99, -99.999, -999.999, -9999.999, 999.999, 99.9, 99.99, 999.9, 999.99, 9999.9, 9999, 99999, 1e20,
)
# fmt: on
AIR, WATER = (-90, 60), (-5, 40)
"""The temperatures that can be met, in degC."""
_TEMPERATURE = re.compile(r"temp(?!or|l)|sst|tmax|tmin|tavg")
_WATER = re.compile(r"water|sst|sea(?!son)|creek|stream|river|lake")
_DERIVED = re.compile(r"sum(?!mer)|cum|degree.?day|[ac]tu(?!re)|anom|index|days|count")


def _is_missing_code(values: pd.Series) -> pd.Series:
    """Return which of one series' values are codes for "missing".

    An upwelling index really reaches -99, so a code counts only far outside the other values.
    """
    coded = values.isin(_SERIES_CODES)
    real = values[~coded].dropna()
    if real.empty:
        return coded
    nearest = np.where(values < 0, real.min(), real.max())
    # A river may really run at 99.9 where it mostly runs higher; -999 and its like never are real.
    return coded & ((nearest / values < 0.5) | (values <= -999) & (real.min() > -900))


def _blank_codes(rows: pd.DataFrame, mapped: MappedTable, request: Request) -> pd.DataFrame:
    """Blank each series' missing-value codes, such as -999, with a note; for a rare code, with a warning."""
    written = (rows["value"] / request.options.scale.get("value", 1)).round(6)
    coded = written.groupby(rows["series_key"]).transform(_is_missing_code).astype(bool)
    if coded.any():
        codes = listed(f"{code:g}" for code in written[coded].unique())
        request.note(
            Code.TAKEN_AS_MISSING,
            f"took {codes} as missing in {counted(coded.sum(), 'cell')}",
            severity=Severity.WARNING if written[coded].isin(_RARE_CODES).any() else Severity.NOTE,
        )
    return rows.assign(value=rows["value"].mask(coded))


def _check_temperatures(rows: pd.DataFrame, mapped: MappedTable, request: Request) -> None:
    """Refuse impossible values in a series that is named as a temperature and is in degC.

    Warns of values outside the range of air or water, also where only the name or only the unit
    suggests a temperature. Sums, anomalies and indices are not checked.
    """
    remedy = "Correct it, list it in `missing` if it is a code, or state the unit in `units`"
    for name, series in rows.groupby("series", sort=False):
        words = f"{name} {mapped.headings.get('value', '')}".lower()
        is_named, is_celsius = _TEMPERATURE.search(words), (series["unit"] == "degC").all()
        if _DERIVED.search(words) or not (is_celsius or (is_named and series["unit"].isna().all())):
            continue
        values = series["value"]
        if is_named and is_celsius:
            wrong = ((values < AIR[0]) | (values > AIR[1])).reindex(rows.index, fill_value=False)
            mapped.forbid(wrong, "value", "is not a possible temperature", remedy)
        low, high = (
            WATER if _WATER.search(words) and not re.search("air|tm(ax|in)|tavg", words) else AIR
        )
        if (odd := (values < low) | (values > high)).any():
            request.warn(
                Code.DOUBTFUL_VALUE,
                f"{quoted(name)} is outside {low} to {high} degC in rows "
                f"{listed(series['source_row'][odd].unique())}",
                remedy,
            )


def _set_periods(rows: pd.DataFrame, mapped: MappedTable, request: Request) -> pd.DataFrame:
    """Fill in `period_start`, and blank the year and month of rows that have a date.

    Refuses a row with neither a date nor a year, and a series that mixes days, months and years.
    """
    dated = rows["date"].notna()
    mapped.forbid(
        ~dated & rows["year"].isna(),
        "date" if "date" in mapped.text else "year",
        "is blank, but every row needs a date or a year",
        "Fill it in, or delete the row",
    )
    rows = rows.assign(year=rows["year"].mask(dated), month=rows["month"].mask(dated))
    fields = {"year": rows["year"].fillna(2000), "month": rows["month"].fillna(1), "day": 1}
    starts = pd.to_datetime(pd.DataFrame(fields)).astype("datetime64[s]")
    step = dated * 2 + rows["month"].notna()
    mapped.forbid(
        step != step.groupby(rows["series_key"]).transform("first"),
        "value",
        "is not at the same step (day, month or year) as the series' earlier rows",
        "Fill in its date or month, or give it another series name",
    )
    return rows.assign(period_start=rows["date"].fillna(starts))


def _check_days_of_year(rows: pd.DataFrame, mapped: MappedTable, request: Request) -> None:
    """Warn where a series with a heading such as "DOY" disagrees with the day of the year of its date."""
    if not mapped.stacked or "date" not in mapped.headings:
        return
    is_day = mapped.stacked_headings.str.fullmatch(r"(?i)doy|day.?of.?year|julian.?day").to_numpy()
    wrong = is_day & ((rows["value"] - rows["date"].dt.day_of_year).abs() > 0)
    if wrong.any():
        request.warn(
            Code.DOUBTFUL_VALUE,
            f"the day of the year disagrees with the date in {counted(wrong.sum(), 'row')}",
            f"To take it from the date, set `columns = {{ value = {quoted(mapped.headings['date'])} }}`",
        )


def _state_units(rows: pd.DataFrame, mapped: MappedTable, request: Request) -> pd.DataFrame:
    """Apply the `units` setting to the series or columns that it names. Refuse a name that matches none."""
    for name, unit in request.options.units.items():
        named = (rows["series_key"] == name_key(name)).to_numpy(copy=True)
        if mapped.stacked:
            named |= (mapped.stacked_headings.map(name_key) == name_key(name)).to_numpy()
        if not named.any():
            raise Refusal(
                Code.UNMATCHED_SETTING,
                f"has no series or column {quoted(name)}, which `units` names",
                f"Use some of {quoted_list(rows['series'].unique())}",
            )
        rows = rows.assign(unit=rows["unit"].mask(named, unit))
    return rows


def _convert_to_metric(rows: pd.DataFrame, mapped: MappedTable, request: Request) -> pd.DataFrame:
    """Convert values in known units to metric, with a note. Unknown units are kept as written.

    If a series states only one unit, that unit also holds for its rows that state none.
    """
    # A unit written on a series' first row alone holds for the rest.
    stated = rows.groupby("series_key")["unit"]
    units = rows["unit"].mask(stated.transform("nunique") == 1, stated.transform("first"))
    rows = rows.assign(unit=units)
    for unit in units.dropna().unique():
        if to := find_conversion(unit):
            chosen = units == unit
            rows.loc[chosen, "unit"] = to.unit
            if (to.factor, to.zero) != (1, 0):
                metric = (rows.loc[chosen, "value"] - to.zero) * to.factor
                rows.loc[chosen, "value"] = metric.round(10)
                request.note(Code.UNITS, f"converted {unit} to {to.unit}")
    return rows


SERIES_RULES = (
    _set_periods,
    _check_days_of_year,
    _blank_codes,
    _state_units,
    _convert_to_metric,
    _check_temperatures,
)
