"""Rules for daily counts: negative counts and running totals."""

import re

import numpy as np
import pandas as pd

from warehouse.reading.toolkit import (
    Code,
    MappedTable,
    Refusal,
    Request,
    column_key,
    counted,
    listed,
    quoted,
)

SMALL_NEGATIVE_FISH = 20
SMALL_NEGATIVE_SHARE = 0.05
"""A day's net loss is small up to this many fish, or this share of the year's upstream count."""
RISING_DAYS = 8
"""Daily counts hardly ever rise this many times without one fall."""
_CUMULATIVE = re.compile(r"(?i)(?<![a-z])(ac)?cum(ul|mul|(?![a-z]))|running[ _]total|\bytd\b")


def sum_by_year(counts: pd.Series, rows: pd.DataFrame) -> pd.Series:
    """Return, for each row, the sum of `counts` over its stock, species, life stage and year."""
    year = [rows["stock_key"], rows["species"], rows["life_stage"], rows["date"].dt.year]
    return counts.groupby(year).transform("sum")


def check_negative_counts(rows: pd.DataFrame, mapped: MappedTable, request: Request) -> None:
    """Warn of small negative counts, which are net movement downstream, and refuse large ones.

    A negative count of any size is refused if its year's total is negative too.
    """
    counts = rows["count"]
    if not (negative := counts < 0).any():
        return
    mapped.forbid(
        negative & (sum_by_year(counts, rows) < 0),
        "count",
        "is negative, and makes the year's total negative",
        "Correct it, or leave it blank if unknown",
    )
    upstream = sum_by_year(counts.clip(lower=0), rows)
    mapped.forbid(
        counts < -np.maximum(SMALL_NEGATIVE_FISH, SMALL_NEGATIVE_SHARE * upstream),
        "count",
        "is too negative to be a day's net movement downstream",
        "Correct it, or list it in `missing` if it is a code",
    )
    request.warn(
        Code.DOUBTFUL_VALUE,
        f"kept {counted(negative.sum(), 'negative count')} as net movement downstream: "
        f"rows {listed(sorted(set(rows['source_row'][negative])))}",
    )


def _opening_years(days: pd.DataFrame) -> pd.Series:
    """Return the year in which each day's season opened, for days in order of date.

    A season goes on over New Year unless counting pauses there, or the counts start again from little.
    """
    fish = [days[name] for name in ("stock", "species", "life_stage", "origin", "marked")]
    years = days["date"].dt.year
    before = days[["date", "count"]].groupby(fish, dropna=False, observed=True).shift()
    goes_on = (days["date"] - before["date"]).dt.days.lt(7) & (2 * days["count"] >= before["count"])
    is_first = years != before["date"].dt.year
    carried = (
        (is_first & goes_on).groupby([*fish, years], dropna=False, observed=True).transform("any")
    )
    return years - (carried & (days["date"].dt.month < 7))


def check_cumulative(rows: pd.DataFrame, mapped: MappedTable, request: Request) -> None:
    """Refuse counts that the file calls cumulative, and warn of those that only look so."""
    table, heading = mapped.table, mapped.headings.get("count", "")
    remedy = "Give each day's own count: its total less the day before's"
    if _CUMULATIVE.search(heading) or re.search(r"^cum|todate", column_key(heading)):
        raise table.refusal(Code.CUMULATIVE_COUNTS, "holds cumulative counts", remedy, heading)
    days = rows.dropna(subset="count").sort_values("date", kind="stable")
    days = days.assign(year=_opening_years(days))
    season = ["stock", "species", "year", "life_stage", "origin", "marked"]
    change = days.groupby(season, dropna=False, observed=True)["count"].diff()
    moves = days.assign(rises=change > 0, falls=change < 0)
    seasons = moves.groupby(season, dropna=False, observed=True)[["rises", "falls"]].sum()
    # A title may speak of a cumulative column that stands beside the daily one.
    is_stated = _CUMULATIVE.search(f"{table.title}\n{table.remarks}") and not (
        any(map(_CUMULATIVE.search, table.headings)) or "daily" in heading.lower()
    )
    if is_stated and seasons["rises"].sum() > 4 * seasons["falls"].sum():
        raise Refusal(
            Code.CUMULATIVE_COUNTS,
            "says that its counts are cumulative",
            f"{remedy}. If they are daily, list the row that says so in `skip_rows`",
        )
    rising = seasons.index[(seasons["rises"] >= RISING_DAYS) & (seasons["falls"] == 0)]
    if len(rising):
        names = listed(dict.fromkeys(f"{quoted(s[0])} {s[1]} {s[2]}" for s in rising))
        request.warn(
            Code.CUMULATIVE_COUNTS, f"the counts never fall, and may be cumulative: {names}", remedy
        )
