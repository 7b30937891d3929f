"""One stock's analysis: where its season stands, whether to project, and what to warn of."""

import datetime as dt

import numpy as np
import pandas as pd

from models_py.in_season.options import Options
from models_py.in_season.report import report_curves, report_hindcasts, report_projection
from models_py.in_season.seasons import Seasons, day_of, seasons_of
from models_py.interface import Skipped, require_columns, with_defaults
from models_py.result import Result
from models_py.wording import format_count, join_with_and

LATE_START = 0.05


def fit(
    data: pd.DataFrame, covariates: pd.DataFrame | None = None, options: Options | None = None
) -> Result:
    """`data` has date and count, and optionally goal_lower, and preseason: each year's forecast."""
    options, result = options or Options(), Result()
    require_columns(data, "date", "count")
    data = data.reset_index(drop=True)
    data = with_defaults(
        data,
        known_on=data["date"],
        stock="The stock",
        species="",
        preseason=np.nan,
        goal_lower=np.nan,
        is_partial=True,
    )
    data = data.astype(
        {"date": "datetime64[s]", "known_on": "datetime64[s]", "count": float, "preseason": float}
    )
    so_far = data[
        data["count"].notna() & (data["known_on"] <= pd.Timestamp(options.as_of or "2201-01-01"))
    ]
    if so_far.empty or (options.as_of and so_far["date"].max().year < options.as_of.year):
        raise Skipped(
            f"Nothing had been counted in that year by {options.as_of}."
            if options.as_of
            else "Nothing has been counted."
        )
    latest = so_far["date"].nlargest(1)
    date, day = latest.iloc[0].date(), int(day_of(latest)[0])
    seasons = seasons_of(data, date)
    now = len(seasons.years) - 1
    if seasons.incomplete:
        named = ", ".join(f"{year} ({why})" for year, why in seasons.incomplete.items())
        result.warn(f"Left out earlier seasons that were not counted whole: {named}.")
    if now < options.min_years:
        few = f"Only {now} earlier seasons were counted, and min_years is {options.min_years}."
        raise Skipped(" ".join([few, *result.warnings]))
    rows = result.candidate(
        "run_timing", {"as_of": str(date)}, comparison="all", selected=True, n_observations=now
    )
    count = seasons.passed[now, day]
    usual = float(np.median(seasons.shares(now, day, options.timing_years)))
    rows.estimate(["count_to_date", "usual_share_passed"], [float(count), usual])
    report_curves(rows, seasons, day, options)
    _warn_of_gaps(result, data, seasons, date, options)
    lead = (
        f"{data['stock'].iloc[0]} {data['species'].iloc[0]}".strip()
        + f": {count:,.0f} counted by {date}"
    )
    if not options.as_of and not data.loc[latest.index[0], "is_partial"]:
        verdict, detail = "season over", f"{lead}, when counting ended."
    elif usual < options.min_share:
        verdict = "too early"
        detail = (
            f"{lead}. It is too early to project: only {usual:.0%} of the run has usually passed."
        )
    else:
        verdict, outlook = report_projection(
            rows, seasons, day, float(data["goal_lower"].astype(float).iloc[0]), options
        )
        detail = f"{lead}, when {usual:.0%} has usually passed. {outlook}"
    detail = ("Replay. " if options.as_of else "") + detail
    rows.verdict("in_season", verdict, detail, year=date.year)
    rows.finding(detail)
    if verdict not in ("season over", "too early"):
        report_hindcasts(rows, seasons, day, options)
    return result


def summarise_stocks(verdicts: pd.DataFrame) -> str:
    """The headline of an analysis of many runs."""
    states = verdicts.loc[verdicts["subject"] == "in_season", "verdict"].value_counts()
    tally = join_with_and([f"{count:,} {state}" for state, count in states.items()])
    return f"Of {format_count(states.sum(), 'run')}: {tally}."


def _warn_of_gaps(
    result: Result, data: pd.DataFrame, seasons: Seasons, date: dt.date, options: Options
) -> None:
    own = data[(data["date"].dt.year == date.year) & (data["date"] <= pd.Timestamp(date))]
    own = own[own["date"] >= own.loc[own["count"].notna(), "date"].min()]
    opened = int(day_of(own["date"]).min())
    before = seasons.shares(len(seasons.years) - 1, max(opened - 1, 0), options.timing_years)
    if opened and (share := np.median(before)) > LATE_START:
        result.warn(
            f"Counting began on {own['date'].min().date()}, when {share:.0%} of the run has usually "
            "passed. Any fish before then are missing, which makes the projection too low."
        )
    if missed := int((own["count"].isna() | (own["known_on"] > pd.Timestamp(date))).sum()):
        result.warn(
            f"{missed} days this season were not counted, so the projection is too low. See `fill_gaps`."
        )
    if options.as_of and (options.as_of - date).days > 3:
        result.warn(
            f"The last count before {options.as_of} is that of {date}, which the projection stands on."
        )
