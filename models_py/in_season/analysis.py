"""One stock's projection, with how the same projection fared on this date in past years."""

import datetime as dt
from typing import Literal

import numpy as np
import pandas as pd
from pydantic import Field

from models_py.hindcast import report_skill
from models_py.in_season.projection import Prediction, Projection, project
from models_py.in_season.seasons import Seasons, day_of, seasons_of
from models_py.interface import BaseOptions, Skipped, require_columns, with_defaults
from models_py.result import Result, Rows
from models_py.statistics import odds

LATE_START = 0.05


class Options(BaseOptions):
    as_of: dt.date | None = Field(
        None, description="A date to replay. Default: that of the latest count."
    )
    life_stage: Literal["adult", "jack", "fry", "parr", "smolt"] = Field(
        "adult", description="The stage counted."
    )
    min_share: float = Field(
        0.10, ge=0, lt=1, description="No projection until this share has usually passed."
    )
    min_years: int = Field(5, ge=3, description="The earlier seasons needed.")
    timing_years: int = Field(20, ge=3, description="The latest seasons that describe run timing.")
    forecast: float | None = Field(
        None, gt=0, description="Your own preseason forecast of this year's count."
    )
    forecast_cv: float = Field(0.4, gt=0, description="Its coefficient of variation.")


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
    counted = data[
        data["count"].notna() & (data["known_on"] <= pd.Timestamp(options.as_of or "2201-01-01"))
    ]
    if counted.empty or (options.as_of and counted["date"].max().year < options.as_of.year):
        raise Skipped(
            f"Nothing had been counted in that year by {options.as_of}."
            if options.as_of
            else "Nothing has been counted."
        )
    latest = counted["date"].nlargest(1)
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
    count, usual = (
        seasons.passed[now, day],
        float(np.median(seasons.shares(now, day, options.timing_years))),
    )
    rows.estimate(["count_to_date", "usual_share_passed"], [float(count), usual])
    _report_curves(rows, seasons, day, options)
    _warn_of_gaps(result, data, seasons, date, options)
    lead = (
        f"{data['stock'].iloc[0]} {data['species'].iloc[0]}".strip()
        + f": {count:,.0f} counted by {date}"
    )
    if not options.as_of and not data.loc[latest.index[0], "is_partial"]:
        verdict, detail = "season over", f"{lead}, when counting ended."
    elif usual < options.min_share:
        verdict, detail = (
            "too early",
            f"{lead}. It is too early to project: only {usual:.0%} of the run has usually passed.",
        )
    else:
        verdict, outlook = _report_projection(
            rows, seasons, day, float(data["goal_lower"].astype(float).iloc[0]), options
        )
        detail = f"{lead}, when {usual:.0%} has usually passed. {outlook}"
        _report_hindcasts(rows, seasons, day, options)
    rows.add(
        "verdicts",
        subject="in_season",
        verdict=verdict,
        year=date.year,
        detail=("Replay. " if options.as_of else "") + detail,
    )
    return result


def _prior(seasons: Seasons, position: int, options: Options) -> tuple[Prediction, str]:
    if options.forecast and position == len(seasons.years) - 1:
        spread = float(np.sqrt(np.log1p(options.forecast_cv**2)))
        return Prediction(float(np.log(options.forecast)), spread, 30), "your forecast"
    return seasons.prior(position)


def _projected(seasons: Seasons, position: int, day: int, options: Options) -> Projection:
    shares = seasons.shares(position, day, options.timing_years)
    return project(seasons.known[position, day], shares, _prior(seasons, position, options)[0])


def _report_projection(
    rows: Rows, seasons: Seasons, day: int, goal: float, options: Options
) -> tuple[str, str]:
    now = len(seasons.years) - 1
    projection, (prior, source) = (
        _projected(seasons, now, day, options),
        _prior(seasons, now, options),
    )
    likely = projection.summary(0.8)
    rows.estimate("projected_total", **projection.summary(0.95))
    rows.estimate("projected_total_80", **likely)
    rows.estimate("preseason_total", np.exp(prior.centre))
    least = seasons.shares(now, day, options.timing_years).min()
    if max(seasons.passed[now, day], 1) < least / 2 * likely["estimate"]:
        rows.result.warn(
            f"The projection rests on {source} more than on the count: it needs a far later run "
            "than any seen."
        )
    about = {name: f"{float(f'{value:.3g}'):,.0f}" for name, value in likely.items()}
    outlook = (
        f"With {source}, the projected total count is {about['estimate']} (80% interval "
        f"{about['lower']} to {about['upper']})."
    )
    if np.isnan(goal) or options.life_stage != "adult":
        return "projected", outlook
    is_met = seasons.passed[now, day] >= goal
    chance = 1.0 if is_met else projection.chance_of_at_least(goal)
    rows.estimate("p_goal", chance)
    if is_met:
        return "goal met", f"{outlook} The goal of {goal:,.0f} is already met."
    verdict = "likely to meet goal" if chance >= 0.5 else "unlikely to meet goal"
    return verdict, f"{outlook} The chance of meeting the goal of {goal:,.0f} is {odds(chance)}."


def _report_hindcasts(rows: Rows, seasons: Seasons, day: int, options: Options) -> None:
    """Each past year as it would have been projected then, against the mean of the years before it."""
    past = range(options.min_years, len(seasons.years) - 1)
    if not past:
        return
    projections = [_projected(seasons, position, day, options) for position in past]
    observed = seasons.totals[past.start : past.stop]
    for quantity, level in (("projection", 0.95), ("projection_80", 0.8)):
        ends = pd.DataFrame([projection.summary(level) for projection in projections])
        rows.add(
            "series",
            quantity=quantity,
            year=seasons.years[past.start : past.stop],
            observed=observed,
            **ends,
        )
    means = np.array([seasons.totals[:position].mean() for position in past])
    report_skill(
        rows,
        observed,
        ends["estimate"].to_numpy(),
        means,
        {end: ends[end].to_numpy() for end in ("lower", "upper")},
    )


def _report_curves(rows: Rows, seasons: Seasons, today: int, options: Options) -> None:
    """The running total beside past years', and the projection as it stood on each day so far."""
    now, rows = len(seasons.years) - 1, rows.about(x_name="day_of_year")
    past = seasons.passed[:now][-options.timing_years :]
    moving = np.flatnonzero(np.diff(np.vstack([past, seasons.passed[now]]).sum(axis=0), prepend=0))
    days = np.arange(moving[0], moving[-1] + 1)
    lower, middle, upper = np.quantile(past[:, days], [0.1, 0.5, 0.9], axis=0)
    so_far = np.where(days <= today, seasons.passed[now, days], np.nan)
    rows.add(
        "curves",
        quantity="running_total_80",
        x=days + 1.0,
        observed=so_far,
        estimate=middle,
        lower=lower,
        upper=upper,
    )
    for day in days[days <= today]:
        if np.median(seasons.shares(now, day, options.timing_years)) >= options.min_share:
            rows.add(
                "curves",
                quantity="projected_total_80",
                x=day + 1.0,
                **_projected(seasons, now, day, options).summary(0.8),
            )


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
