"""Reports the projection for today, for each day so far, and for this date in past years."""

from enum import StrEnum

import numpy as np
import pandas as pd

from models_py.hindcast import report_skill, report_skill_verdict
from models_py.in_season.options import Options
from models_py.in_season.projection import StudentT, TotalPosterior, project_total
from models_py.in_season.seasons import Seasons
from models_py.result import Rows
from models_py.wording import format_chance


class SeasonVerdict(StrEnum):
    """Where this season's run stands."""

    TOO_EARLY = "too early"
    PROJECTED = "projected"
    """There is a projection, but no goal to compare it with."""
    LIKELY = "likely to meet goal"
    UNLIKELY = "unlikely to meet goal"
    GOAL_MET = "goal met"
    SEASON_OVER = "season over"


def _choose_prior(seasons: Seasons, position: int, options: Options) -> tuple[StudentT, str]:
    """Return the prior for a season's log total, and a phrase that names its source.

    `options.forecast`, if set, gives the prior of the current season only. Any other is from
    `Seasons.prior`.
    """
    if options.forecast and position == len(seasons.years) - 1:
        scale = float(np.sqrt(np.log1p(options.forecast_cv**2)))
        return StudentT(float(np.log(options.forecast)), scale, 30), "your forecast"
    return seasons.prior(position)


def _project_season(seasons: Seasons, position: int, day: int, options: Options) -> TotalPosterior:
    """Project the season at `position` from what was known on this day of it."""
    shares = seasons.shares(position, day, options.timing_years)
    return project_total(
        seasons.known[position, day], shares, _choose_prior(seasons, position, options)[0]
    )


def report_projection(
    rows: Rows, seasons: Seasons, day: int, goal: float, options: Options
) -> tuple[SeasonVerdict, str]:
    """Add this season's projected total and its chance of meeting `goal`, which may be NaN.

    The goal applies only to counts of adults. Warns if the projection needs a far later run than
    any seen. Returns the verdict, and the sentences that state it.
    """
    now = len(seasons.years) - 1
    projection = _project_season(seasons, now, day, options)
    prior, source = _choose_prior(seasons, now, options)
    likely = projection.summary(0.8)
    rows.estimate("projected_total", **projection.summary(0.95))
    rows.estimate("projected_total_80", **likely)
    rows.estimate("preseason_total", np.exp(prior.centre))
    lowest_share = seasons.shares(now, day, options.timing_years).min()
    if max(seasons.passed[now, day], 1) < lowest_share / 2 * likely["estimate"]:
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
        return SeasonVerdict.PROJECTED, outlook
    is_met = seasons.passed[now, day] >= goal
    chance = 1.0 if is_met else projection.chance_of_at_least(goal)
    rows.estimate("p_goal", chance)
    if is_met:
        return SeasonVerdict.GOAL_MET, f"{outlook} The goal of {goal:,.0f} is already met."
    verdict = SeasonVerdict.LIKELY if chance >= 0.5 else SeasonVerdict.UNLIKELY
    return (
        verdict,
        f"{outlook} The chance of meeting the goal of {goal:,.0f} is {format_chance(chance)}.",
    )


def report_hindcasts(rows: Rows, seasons: Seasons, day: int, options: Options) -> None:
    """Add past seasons' projections on this day, their skill, and the `record` verdict.

    Only a season with `min_years` earlier ones is projected; if there is none, nothing is added.
    Skill is measured against the mean of the seasons before each one.
    """
    past = range(options.min_years, len(seasons.years) - 1)
    if not past:
        return
    projections = [_project_season(seasons, position, day, options) for position in past]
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
    record = report_skill(
        rows,
        observed=observed,
        forecasts=ends["estimate"].to_numpy(),
        naive=means,
        interval_80={end: ends[end].to_numpy() for end in ("lower", "upper")},
    )
    report_skill_verdict(rows, record, "the mean of earlier years")


def report_curves(rows: Rows, seasons: Seasons, today: int, options: Options) -> None:
    """Add curves of the running total beside past years', and of each day's projection so far.

    Projections start on the day by which `min_share` of the run has usually passed. 1 January is day 1,
    and the days of a season before it are 0 or less.
    """
    now, rows = len(seasons.years) - 1, rows.about(x_name="day_of_year")
    first_day = 1.0 - seasons.calendar.days_before_new_year
    past = seasons.passed[:now][-options.timing_years :]
    moving = np.flatnonzero(np.diff(np.vstack([past, seasons.passed[now]]).sum(axis=0), prepend=0))
    days = np.arange(moving[0], moving[-1] + 1)
    lower, middle, upper = np.quantile(past[:, days], [0.1, 0.5, 0.9], axis=0)
    so_far = np.where(days <= today, seasons.passed[now, days], np.nan)
    rows.add(
        "curves",
        quantity="running_total_80",
        x=days + first_day,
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
                x=day + first_day,
                **_project_season(seasons, now, day, options).summary(0.8),
            )
