"""Analyses one stock: how far its season has come, whether to project it, and what to warn of."""

import datetime as dt

import numpy as np
import pandas as pd

from models_py.in_season.options import Options
from models_py.in_season.report import (
    SeasonVerdict,
    report_curves,
    report_hindcasts,
    report_projection,
)
from models_py.in_season.seasons import Calendar, Seasons, build_seasons
from models_py.interface import Skipped, check_arguments, require_columns, with_defaults
from models_py.result import Result
from models_py.wording import format_count, join_with_and

LATE_START_SHARE = 0.05


def fit(
    data: pd.DataFrame, covariates: pd.DataFrame | None = None, options: Options | None = None
) -> Result:
    """Project one stock's total count for this season from its daily counts so far.

    Args:
        data: One row per day, for this season and earlier ones. It needs `date` and `count`, which
            is blank for a missed day. Optional: `preseason`, that year's forecast; `goal_lower`,
            the escapement goal; `known_on`, the date on which a filled count became known;
            `is_partial`, false once the season's counting has ended; `season_start`, as MM-DD, for a
            run that spans New Year; `stock`; and `species`.
        covariates: Not used.
        options: The model's `Options`. None gives the defaults.

    Returns:
        The count so far and the `in_season` verdict. Unless it is too early or the season is over,
        also the projected total with its intervals, the chance of meeting the goal, and the skill
        of past projections.

    Raises:
        Skipped: Nothing has been counted, or too few earlier seasons were counted completely.
        ValueError: A required column is missing.
    """
    check_arguments(covariates, options)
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
        season_start=None,
    )
    data = data.astype(
        {"date": "datetime64[s]", "known_on": "datetime64[s]", "count": float, "preseason": float}
    )
    calendar = Calendar(*data["season_start"].dropna().head(1))
    so_far = data[
        data["count"].notna() & (data["known_on"] <= pd.Timestamp(options.as_of or "2201-01-01"))
    ]
    if so_far.empty or (
        options.as_of and calendar.year(so_far["date"].max()) < calendar.year(options.as_of)
    ):
        raise Skipped(
            f"Nothing had been counted in that year by {options.as_of}."
            if options.as_of
            else "Nothing has been counted."
        )
    latest = so_far["date"].nlargest(1)
    date, day = latest.iloc[0].date(), int(calendar.days(latest)[0])
    seasons = build_seasons(data, date, calendar)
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
    _warn_of_gaps(result, data, seasons=seasons, date=date, options=options)
    lead = (
        f"{data['stock'].iloc[0]} {data['species'].iloc[0]}".strip()
        + f": {count:,.0f} counted by {date}"
    )
    if not options.as_of and not data.loc[latest.index[0], "is_partial"]:
        verdict, detail = SeasonVerdict.SEASON_OVER, f"{lead}, when counting ended."
    elif usual < options.min_share:
        verdict = SeasonVerdict.TOO_EARLY
        detail = (
            f"{lead}. It is too early to project: only {usual:.0%} of the run has usually passed."
        )
    else:
        verdict, outlook = report_projection(
            rows,
            seasons,
            day=day,
            goal=float(data["goal_lower"].astype(float).iloc[0]),
            options=options,
        )
        detail = f"{lead}, when {usual:.0%} has usually passed. {outlook}"
    detail = ("Replay. " if options.as_of else "") + detail
    rows.verdict("in_season", verdict, detail, year=calendar.year(date))
    rows.finding(detail)
    if verdict not in (SeasonVerdict.SEASON_OVER, SeasonVerdict.TOO_EARLY):
        report_hindcasts(rows, seasons, day, options)
    return result


def summarise_stocks(verdicts: pd.DataFrame) -> str:
    """Return the headline for many runs: how many have each verdict."""
    states = verdicts.loc[verdicts["subject"] == "in_season", "verdict"].value_counts()
    tally = join_with_and([f"{count:,} {state}" for state, count in states.items()])
    return f"Of {format_count(states.sum(), 'run')}: {tally}."


def _warn_of_gaps(
    result: Result, data: pd.DataFrame, seasons: Seasons, date: dt.date, options: Options
) -> None:
    """Warn if this season's counting began late, missed days, or stopped well before `as_of`."""
    season = data[
        (seasons.calendar.years(data["date"]) == seasons.years[-1])
        & (data["date"] <= pd.Timestamp(date))
    ]
    season = season[season["date"] >= season.loc[season["count"].notna(), "date"].min()]
    opened = int(seasons.calendar.days(season["date"]).min())
    before = seasons.shares(len(seasons.years) - 1, max(opened - 1, 0), options.timing_years)
    if opened and (share := np.median(before)) > LATE_START_SHARE:
        result.warn(
            f"Counting began on {season['date'].min().date()}, when {share:.0%} of the run has usually "
            "passed. Any fish before then are missing, which makes the projection too low."
        )
    if missed := int((season["count"].isna() | (season["known_on"] > pd.Timestamp(date))).sum()):
        result.warn(
            f"{missed} days this season were not counted, so the projection is too low. See `fill_gaps`."
        )
    if options.as_of and (options.as_of - date).days > 3:
        result.warn(
            f"The last count before {options.as_of} is that of {date}, which the projection is based on."
        )
