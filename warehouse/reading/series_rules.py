"""Rules for environmental series: their periods, missing-value codes and units."""

import re

import pandas as pd

from warehouse.errors import Refusal, counted, listed, quoted
from warehouse.names import name_key
from warehouse.reading.conventions import RARE_CODES, missing_codes
from warehouse.reading.convert import mapped
from warehouse.reading.layouts.mapping import Cells
from warehouse.reading.request import Request
from warehouse.reading.units import conversion

AIR, WATER = (-90, 60), (-5, 40)
"""The temperatures that can be met, in degC."""
_TEMPERATURE = re.compile(r"temp(?!or|l)|sst|tmax|tmin|tavg")
_WATER = re.compile(r"water|sst|sea(?!son)|creek|stream|river|lake")
_DERIVED = re.compile(r"sum(?!mer)|cum|degree.?day|[ac]tu(?!re)|anom|index|days|count")


def apply(rows: pd.DataFrame, cells: Cells, request: Request) -> None:
    rows["series_key"] = mapped(rows["series"], name_key, "str")
    _set_periods(rows, cells)
    if "_day_of_year" in cells.text:
        rows["value"] = rows["date"].dt.day_of_year.astype(float)
        rows["unit"] = "day of year"
    _check_days_of_year(rows, cells, request)
    _blank_codes(rows, request)
    _state_units(rows, cells, request)
    _to_metric(rows, request)
    _check_temperatures(rows, cells, request)


def _blank_codes(rows: pd.DataFrame, request: Request) -> None:
    written = (rows["value"] / request.options.scale.get("value", 1)).round(6)
    coded = pd.concat(missing_codes(v) for _, v in written.groupby(rows["series_key"])).sort_index()
    if coded.any():
        codes = listed(f"{code:g}" for code in written[coded].unique())
        request.tell(
            f"took {codes} as missing in {counted(int(coded.sum()), 'cell')}",
            is_warning=bool(written[coded].isin(RARE_CODES).any()),
        )
        rows.loc[coded, "value"] = None


def _check_temperatures(rows: pd.DataFrame, cells: Cells, request: Request) -> None:
    """Only a name and a unit say that a series is a temperature, so a doubtful one is kept."""
    remedy = "Correct it, list it in `missing` if it is a code, or state the unit in `units`"
    for name, series in rows.groupby("series", sort=False):
        words = f"{name} {cells.headings.get('value', '')}".lower()
        is_named, is_celsius = _TEMPERATURE.search(words), (series["unit"] == "degC").all()
        if _DERIVED.search(words) or not (is_celsius or (is_named and series["unit"].isna().all())):
            continue
        values = series["value"]
        if is_named and is_celsius:
            wrong = ((values < AIR[0]) | (values > AIR[1])).reindex(rows.index, fill_value=False)
            cells.forbid(wrong, "value", "is not a possible temperature", remedy)
        low, high = (
            WATER if _WATER.search(words) and not re.search("air|tm(ax|in)|tavg", words) else AIR
        )
        if (odd := (values < low) | (values > high)).any():
            request.warn(
                f"{quoted(name)} is outside {low} to {high} degC in rows "
                f"{listed(series['source_row'][odd].unique())}. {remedy}"
            )


def _set_periods(rows: pd.DataFrame, cells: Cells) -> None:
    dated = rows["date"].notna()
    cells.forbid(
        ~dated & rows["year"].isna(), "date" if "date" in cells.text else "year",
        "is blank, but every row needs a date or a year", "Fill it in, or delete the row",
    )  # fmt: skip
    rows.loc[dated, ["year", "month"]] = None
    fields = {"year": rows["year"].fillna(2000), "month": rows["month"].fillna(1), "day": 1}
    starts = pd.to_datetime(pd.DataFrame(fields)).astype("datetime64[s]")
    rows["period_start"] = rows["date"].fillna(starts)
    step = dated * 2 + rows["month"].notna()
    cells.forbid(
        step != step.groupby(rows["series_key"]).transform("first"), "value",
        "is not at the same step (day, month or year) as the series' earlier rows",
        "Fill in its date or month, or give it another series name",
    )  # fmt: skip


def _check_days_of_year(rows: pd.DataFrame, cells: Cells, request: Request) -> None:
    if "_heading" not in cells.text or "date" not in cells.headings:
        return
    is_day = cells.text["_heading"].str.fullmatch(r"(?i)doy|day.?of.?year|julian.?day").to_numpy()
    wrong = is_day & ((rows["value"] - rows["date"].dt.day_of_year).abs() > 0)
    if wrong.any():
        request.warn(
            f"the day of the year disagrees with the date in {counted(int(wrong.sum()), 'row')}. "
            f"To take it from the date, set `columns = {{ value = {quoted(cells.headings['date'])} }}`"
        )


def _state_units(rows: pd.DataFrame, cells: Cells, request: Request) -> None:
    for name, unit in request.options.units.items():
        named = (rows["series_key"] == name_key(name)).to_numpy(copy=True)
        if "_heading" in cells.text:
            named |= (cells.text["_heading"].map(name_key) == name_key(name)).to_numpy()
        if not named.any():
            raise Refusal(
                f"has no series or column {quoted(name)}, which `units` names",
                f"Use some of {listed(map(quoted, rows['series'].unique()))}",
            )
        rows.loc[named, "unit"] = unit


def _to_metric(rows: pd.DataFrame, request: Request) -> None:
    # A unit written on a series' first row alone holds for the rest.
    stated = rows.groupby("series_key")["unit"]
    rows["unit"] = rows["unit"].mask(stated.transform("nunique") == 1, stated.transform("first"))
    units = rows["unit"].copy()
    for unit in units.dropna().unique():
        if to := conversion(unit):
            chosen = units == unit
            rows.loc[chosen, "unit"] = to.unit
            if (to.factor, to.zero) != (1, 0):
                metric = (rows.loc[chosen, "value"] - to.zero) * to.factor
                rows.loc[chosen, "value"] = metric.round(10)
                request.tell(f"converted {unit} to {to.unit}")
