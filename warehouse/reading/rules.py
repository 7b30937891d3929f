"""What each kind's whole rows must satisfy, and the columns that follow from them."""

import datetime as dt
import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from warehouse.errors import counted, listed, quoted
from warehouse.names import name_key
from warehouse.reading import brood_rules, series_rules, tag_rules, unread
from warehouse.reading.cells.ages import total_age
from warehouse.reading.cells.dates import split_time
from warehouse.reading.convert import mapped
from warehouse.reading.layouts.mapping import Cells
from warehouse.reading.request import Request

LARGEST_CV = 5
NINES = (9_999, 99_999, 999_999, 9_999_999)
SMALL_NEGATIVE_FISH = 20
SMALL_NEGATIVE_SHARE = 0.05
"""A day's net loss is small up to this many fish, or this share of the year's upstream count."""


def apply_rules(rows: pd.DataFrame, cells: Cells, request: Request) -> None:
    if "stock" in rows:
        rows["stock_key"] = mapped(rows["stock"], name_key, "str")
    if "age" in rows:
        rows["total_age"] = mapped(rows["age"], total_age, "Int32")
    if "date" in cells.text:
        rows["_time"] = mapped(cells.text["date"], lambda text: split_time(text)[1], "str")
    if rule := _RULES.get(request.kind.name):
        rule(rows, cells, request)
    unread.check(rows, cells, request)
    _warn_of_the_future(rows, request)
    _warn_of_nines(rows, request)


def _warn_of_nines(rows: pd.DataFrame, request: Request) -> None:
    """Some agencies write them for "missing". They may be real, so they are kept."""
    if request.kind.whole_records:
        return
    for name in (column.name for column in request.kind.columns if column.type == "fish"):
        written = (rows[name] / request.options.scale.get(name, 1)).round(6)
        if (coded := written.isin(NINES)).any():
            codes = listed(f"{code:.0f}" for code in written[coded].unique())
            request.warn(
                f"took {codes} as fish in the {name} of rows {listed(rows['source_row'][coded])}. "
                f"If it means unknown, set `missing = [{codes}]`"
            )


def _warn_of_the_future(rows: pd.DataFrame, request: Request) -> None:
    if request.kind.name == "environment":
        return
    tomorrow = pd.Timestamp(dt.date.today() + dt.timedelta(days=1))
    for name, limit in (("date", tomorrow), ("year", tomorrow.year), ("run_year", tomorrow.year)):
        if name in rows and (ahead := (rows[name] > limit).fillna(False)).any():
            request.warn(f"the {name} is in the future in rows {listed(rows['source_row'][ahead])}")


def _stocks(rows: pd.DataFrame, cells: Cells, request: Request) -> None:
    for low, high in (("min_age", "max_age"), ("goal_lower", "goal_upper")):
        cells.forbid(rows[low] > rows[high], low, f"is above {high}", "Swap or correct them")


def _weir_counts(rows: pd.DataFrame, cells: Cells, request: Request) -> None:
    if not (rows["count"] < 0).any():
        return
    season = [rows["stock_key"], rows["species"], rows["life_stage"], rows["date"].dt.year]
    net_loss = rows["count"].groupby(season).transform("sum") < 0
    if "_net_passage" in cells.text and net_loss.any():
        # A dam's table has every species, and in winter a stray may be all there is of one.
        rows.loc[net_loss, "count"] = np.nan
        request.warn(
            f"took {listed(rows['species'][net_loss].unique())} as not counted, since more fish "
            "went down than up over the year"
        )
        net_loss[:] = False
    negative = rows["count"] < 0
    cells.forbid(
        negative & net_loss, "count", "is negative, and makes the year's total negative",
        "Correct it, or leave it blank if unknown",
    )  # fmt: skip
    upstream = rows["count"].clip(lower=0).groupby(season).transform("sum")
    cells.forbid(
        rows["count"] < -np.maximum(SMALL_NEGATIVE_FISH, SMALL_NEGATIVE_SHARE * upstream),
        "count", "is too negative to be a day's net movement downstream",
        "Correct it, or list it in `missing` if it is a code",
    )  # fmt: skip
    if negative.any():
        request.warn(
            f"kept {counted(int(negative.sum()), 'negative count')} as net movement downstream: "
            f"rows {listed(sorted(set(rows['source_row'][negative])))}"
        )


def _escapement(rows: pd.DataFrame, cells: Cells, request: Request) -> None:
    cells.forbid(
        rows["cv"] > LARGEST_CV, "cv", "is too large for a coefficient of variation",
        "Correct the cell. For percentages, set `scale = { cv = 0.01 }`",
    )  # fmt: skip


def _ages(rows: pd.DataFrame, cells: Cells, request: Request) -> None:
    """A spreadsheet turns the European age 1.0 into 1, and 2.0 into 2."""
    european = rows["age"].str.contains(".", regex=False)
    sample = [rows["stock_key"], rows["species"], rows["year"], rows["component"]]
    filled = rows["value"].notna()
    mixed = (european & filled).groupby(sample).transform("any") & ~european & filled
    if mixed.any():
        ages = listed(map(quoted, rows["age"][mixed].unique()))
        request.warn(
            f"read {ages} as total ages, beside European ages in the same year. "
            "If 1 stands for 1.0, write it so, as text"
        )


def _surveys(rows: pd.DataFrame, cells: Cells, request: Request) -> None:
    heading = cells.headings.get("area_ha", "")
    if "area_ha" not in request.options.scale and re.search(r"m2|m²|sq", heading, re.IGNORECASE):
        cells.forbid(
            rows["area_ha"].notna(), "area_ha", "looks like square metres, not hectares",
            "Set `scale = { area_ha = 0.0001 }`",
        )  # fmt: skip


def _returns(rows: pd.DataFrame, cells: Cells, request: Request) -> None:
    brood = [rows["stock_key"], rows["species"], rows["brood_year"]]
    first = rows["released"].groupby(brood).transform("first")
    if request.options.repeats != "sum":
        cells.forbid(
            rows["released"].notna() & (rows["released"] != first), "released",
            "differs from the number released on this brood's other rows",
            "Give the brood's whole release on each of its rows",
        )  # fmt: skip
    cells.forbid(
        rows["age"].isna() & rows["age"].notna().groupby(brood).transform("any"), "recovered",
        "is a total for a brood that is also given by age", "Keep the total or the ages, not both",
    )  # fmt: skip


_RULES: dict[str, Callable[[pd.DataFrame, Cells, Request], None]] = {
    "stocks": _stocks,
    "weir_counts": _weir_counts,
    "escapement": _escapement,
    "ages": _ages,
    "brood_tables": brood_rules.keep_ages,
    "juvenile_surveys": _surveys,
    "cwt_releases": tag_rules.releases,
    "cwt_recoveries": tag_rules.recoveries,
    "cwt_returns": _returns,
    "environment": series_rules.apply,
}
