"""Analyses one stock: fits its curves, as a whole or per brood line, and writes its headline."""

from dataclasses import replace

import numpy as np
import pandas as pd

from models_py.effects import report_effects, summarise_effect_verdicts
from models_py.interface import Skipped, check_arguments
from models_py.result import Result, Rows
from models_py.statistics import varies
from models_py.stock_recruit.assessment import Assessment, Productivity, report_assessment
from models_py.stock_recruit.broods import SpawnerRecruitBroods, select_usable_broods, tidy_rows
from models_py.stock_recruit.candidates import (
    FormComparison,
    compare_forms,
    report_comparison,
    report_larkin,
)
from models_py.stock_recruit.counts import SpawnerCounts, split_counts_by_line
from models_py.stock_recruit.covariates import report_covariates
from models_py.stock_recruit.goals import report_percentile_goals
from models_py.stock_recruit.larkin import CYCLE, describe_shift, fit_larkin, is_cyclic
from models_py.stock_recruit.options import Options
from models_py.stock_recruit.report import explain_missing_points
from models_py.stock_recruit.status import Colour, report_goal, report_recent_spawners
from models_py.stock_recruit.trends import report_trends
from models_py.wording import (
    format_count,
    format_number,
    get_stock_name,
    join_sentences,
    join_with_and,
)

MAX_LINE_SIZE_RATIO = 2
"""Pink salmon's lines may take a status from their pooled curve if their sizes differ by less."""
MIN_COUNTS = 3


def fit(
    data: pd.DataFrame, covariates: pd.DataFrame | None = None, options: Options | None = None
) -> Result:
    """Fit spawner-recruit curves to one stock, and give its reference points and status.

    Args:
        data: One row per brood year. It needs `brood_year`, `spawners` and `recruits`, which is
            blank for an incomplete brood. Optional: `stock`; `species`; `generation`, the mean age
            in years; `goal_lower` and `goal_upper`, the escapement goal; `cv`, the count's
            coefficient of variation; `harvest_rate`; and the flags `is_weir_count`,
            `is_harvest_unknown`, `has_filled_ages`, `has_filled_origins` and
            `is_harvest_taken_as_natural`.
        covariates: One row per covariate and brood year, with the columns `covariate`, `brood_year`
            and `value`.
        options: The model's `Options`. None gives the defaults.

    Returns:
        A candidate for each form of the curve, with its parameters, reference points and goals, and
        verdicts on status, trends and covariates. A stock with too few broods for a curve gets
        goals from percentiles of its escapements instead.

    Raises:
        Skipped: The data support neither a curve nor a percentile goal. Its `result` may still have
            verdicts on trends.
        ValueError: A required column is missing, a brood year is repeated, or a covariate value is
            repeated or infinite.
    """
    check_arguments(covariates, options)
    options, result, data = options or Options(), Result(), tidy_rows(data)
    lines = split_counts_by_line(data, options)
    try:
        broods = select_usable_broods(data, options, result)
    except Skipped as why:
        return _report_without_curve(data, lines, options, str(why))
    pooled = compare_forms(broods, options)
    if len(lines) > 1:
        assessments = _assess_each_line(result, pooled, lines, options)
    else:
        assessments = [
            _assess_whole_stock(result, data, forms=pooled, counts=lines[0], options=options)
        ]
    assessments = [
        replace(assessment, failed_broods=_count_latest_failures(data, assessment))
        for assessment in assessments
    ]
    paragraphs = []
    for counts in lines:
        assessment = next((a for a in assessments if len(lines) == 1 or a.counts is counts), None)
        subject = get_stock_name(data)
        if len(lines) > 1:
            subject = f"The {counts.line} line of {get_stock_name(data, 'the stock')}"
        elif assessment and assessment.curve.form == "larkin":
            subject = f"{subject} has a four-year cycle. Its dominant line"
        parts = (
            report_assessment(assessment, options, subject)
            if assessment
            else [f"{subject} has no status."]
        )
        rows = assessment.rows if assessment else result.about(selected=False)
        paragraphs.append(join_sentences([*parts, report_counts(rows, data, counts)]))
    paragraphs.append(report_covariates(result, broods, covariates, options))
    _warn_of_inputs(data, broods, result)
    lacks_harvest = data.loc[data["recruits"].notna(), "is_harvest_unknown"].all()
    if lacks_harvest or any(explain_missing_points(assessment.curve) for assessment in assessments):
        report_percentile_goals(result, data, options, selected=False)
    assessments[0].rows.finding("\n".join(filter(None, paragraphs)))
    return result


def _build_assessment(rows: Rows, comparison: FormComparison, counts: SpawnerCounts) -> Assessment:
    """Return the assessment that rests on a comparison's chosen curve."""
    return Assessment(
        rows=rows,
        curve=comparison.chosen,
        broods=comparison.broods,
        counts=counts,
        plain=comparison.curves[0],
        drifting=comparison.curve("ricker_random_walk"),
        rivals=comparison.rivals,
    )


def _assess_whole_stock(
    result: Result,
    data: pd.DataFrame,
    forms: FormComparison,
    counts: SpawnerCounts,
    options: Options,
) -> Assessment:
    """Add the candidates of a stock that is not split into pink lines, and return its assessment.

    A stock with a four-year cycle is assessed by the Larkin curve of its dominant line. If that
    curve cannot be fitted, it warns and uses the chosen curve of `forms`, as for any other stock.
    """
    is_asked = "larkin" in options.forms
    may_cycle = is_asked or options.cyclic is not None or not options.forms_compete
    cycles = options.forms == ["larkin"] or (
        may_cycle and is_cyclic(data, forms.broods, counts, options)
    )
    larkin = None
    if (cycles or is_asked) and counts.step == 1:
        if isinstance(outcome := fit_larkin(forms.broods, counts, options), str):
            result.warn(f"The Larkin curve for a cyclic stock was not fitted: {outcome}.")
        else:
            larkin = outcome
    is_larkin = cycles and larkin is not None
    rows = report_comparison(result, forms, line=counts.line, suffix="", is_selected=not is_larkin)
    usual = _build_assessment(rows, forms, counts)
    if not larkin:
        return usual
    rows = report_larkin(result, larkin, options, is_selected=is_larkin)
    if not is_larkin:
        return usual
    return replace(
        usual,
        rows=rows,
        curve=larkin.by_line[larkin.dominant],
        counts=counts.select_line(larkin.dominant, CYCLE),
        rivals=(),
        remark=describe_shift(counts, larkin.dominant),
    )


def _assess_each_line(
    result: Result, pooled: FormComparison, lines: list[SpawnerCounts], options: Options
) -> list[Assessment]:
    """Add the candidates of pink salmon that have both lines, and return their assessments.

    The first assessment is the selected one. A line with too few broods gets a warning and no
    curve. If both have too few, the pooled curve assesses the first line alone, and gives it no
    status if the lines differ too much in size.
    """
    line_fits = {}
    for counts in lines:
        broods = pooled.broods.subset(pooled.broods.years % 2 == counts.last_year % 2)
        if len(broods.years) >= options.min_broods and varies(broods.spawners):
            line_fits[counts.line] = compare_forms(broods, options)
        else:
            result.warn(
                f"The {counts.line} years have no curve of their own: they have "
                f"{format_count(len(broods.years), 'usable brood')}, and min_broods is {options.min_broods}."
            )
    rows = report_comparison(result, pooled, line=None, suffix="", is_selected=not line_fits)
    if not line_fits:
        assessment = _build_assessment(rows.about(brood_line=lines[0].line), pooled, lines[0])
        if abs(lines[0].logs.mean() - lines[1].logs.mean()) > np.log(MAX_LINE_SIZE_RATIO):
            why = "the two lines differ too much in size to share a curve, and neither has enough broods"
            assessment = replace(assessment, why_no_status=why)
        return [assessment]
    assessments: list[Assessment] = []
    for counts in lines:
        if forms := line_fits.get(counts.line):
            rows = report_comparison(
                result,
                forms,
                line=counts.line,
                suffix=f" {counts.line}",
                is_selected=not assessments,
            )
            assessments.append(_build_assessment(rows, forms, counts))
    return assessments


def _count_latest_failures(data: pd.DataFrame, assessment: Assessment) -> int:
    """Count the broods after the last fitted one that had spawners but zero recruits.

    For pink salmon, only the assessed line counts.
    """
    years, spawners, recruits = (
        data[name].to_numpy() for name in ("brood_year", "spawners", "recruits")
    )
    is_later = (years > assessment.broods.years[-1]) & (
        (years - assessment.counts.last_year) % assessment.broods.step == 0
    )
    return int((is_later & (spawners > 0) & (recruits == 0)).sum())


def report_counts(rows: Rows, data: pd.DataFrame, counts: SpawnerCounts) -> str:
    """Add the trend and goal verdicts, which need no curve, and return their headline sentences."""
    rows = rows.about(brood_line=counts.line)
    goal = report_goal(rows, data, counts)
    return join_sentences([report_trends(rows, counts), goal])


def _report_without_curve(
    data: pd.DataFrame, lines: list[SpawnerCounts], options: Options, why: str
) -> Result:
    """Return a result with percentile goals and trends, for a stock that has no curve.

    Raises Skipped, with the reason `why`, if there is no percentile goal either. With enough
    counts, that exception's `result` still has the trend verdicts.
    """
    result = Result()
    goals = []
    if varies(data["spawners"]):
        goals = report_percentile_goals(result, data, options, selected=True)
    if not goals:
        skipped = Skipped(" ".join([why, *result.warnings]))
        if data["spawners"].count() >= MIN_COUNTS:
            skipped.result = Result()
            for counts in lines:
                rows = skipped.result.about(brood_line=counts.line)
                report_trends(rows, counts, with_estimates=False)
        raise skipped
    result.warn(
        "With escapement alone there is no curve. Recruits need a brood table, or runs with ages."
        if data["recruits"].isna().all()
        else f"There is no curve, so the goal is from percentiles of the escapements. {why}"
    )
    ranges = [
        f"{format_number(goal.lower)} to {format_number(goal.upper)}"
        + f" in {goal.rows.labels['brood_line']} years" * (len(lines) > 1)
        for goal in goals
    ]
    headline = [
        f"{get_stock_name(data)} has no curve, and so no status. Percentiles of its escapements "
        f"suggest a goal range of {join_with_and(ranges)}."
    ]
    for counts in lines:
        goal_rows = [goal.rows for goal in goals if goal.rows.labels["brood_line"] == counts.line]
        rows = goal_rows[0] if goal_rows else result.about(brood_line=counts.line, selected=False)
        report_recent_spawners(rows, counts)
        headline.append(report_counts(rows, data, counts))
    headline.append(report_effects(result.about(), options.covariates, []))
    goals[0].rows.finding(join_sentences(headline))
    return result


def _warn_of_inputs(data: pd.DataFrame, broods: SpawnerRecruitBroods, result: Result) -> None:
    """Warn if fitted broods have unknown or doubtful harvest, or rest on the stock's mean ages or origins."""
    is_used = np.isin(data["brood_year"], broods.years)
    for column, text in (
        ("is_harvest_unknown", "Harvest is unknown for {}, so productivity may be too low."),
        ("has_filled_ages", "Ages were filled from the stock's mean for {}."),
        (
            "has_filled_origins",
            "The share of hatchery fish was filled from the stock's mean for {}.",
        ),
        (
            "is_harvest_taken_as_natural",
            "Over a tenth of the spawners of {} were hatchery fish, and the harvest was taken to have "
            "none. If it has some, productivity is too high: give a `harvest_rate` in its place.",
        ),
    ):
        if count := int(data[column].to_numpy()[is_used].sum()):
            result.warn(text.format(format_count(count, "brood")))


def tally_statuses(verdicts: pd.DataFrame, n_stocks: int) -> str:
    """Return a sentence that says how many of the stocks have each status."""
    latest = verdicts[verdicts["selected"].eq(True)]
    colours = latest.loc[latest["subject"] == "status", "verdict"].value_counts()
    tally = [
        f"{colours.get(colour, 0):,} {colour}"
        for colour in (Colour.RED, Colour.AMBER, Colour.GREEN)
    ]
    if without := n_stocks - colours.sum():
        tally.append(f"{without:,} without a status")
    stocks = format_count(n_stocks, "stock")
    return f"{stocks}, each in its latest counted generation: {join_with_and(tally)}."


def summarise_stocks(verdicts: pd.DataFrame) -> str:
    """Return the headline for many stocks: how many have each status, and each covariate's support.

    It also counts those whose latest broods could not replace themselves.
    """
    is_failing = verdicts["verdict"] == Productivity.BELOW_REPLACEMENT
    failing = verdicts.loc[is_failing, "fit_id"].nunique()
    return join_sentences(
        [
            tally_statuses(verdicts, int((verdicts["subject"] == "finding").sum())),
            f"By the drifting Ricker {failing:,} could not replace themselves in their latest broods."
            * bool(failing),
            summarise_effect_verdicts(verdicts),
        ]
    )
