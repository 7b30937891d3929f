"""One stock's analysis: its curves, whole or by brood line, and its headline."""

from dataclasses import replace

import numpy as np
import pandas as pd

from models_py.effects import report_effects, summarise_effect_verdicts
from models_py.interface import Skipped
from models_py.result import Result, Rows
from models_py.statistics import varies
from models_py.stock_recruit.assessment import Assessment, report_assessment
from models_py.stock_recruit.broods import Broods, tidy_rows, usable_broods
from models_py.stock_recruit.candidates import (
    Comparison,
    compare_forms,
    report_comparison,
    report_larkin,
)
from models_py.stock_recruit.counts import Counts, counts_by_line
from models_py.stock_recruit.covariates import report_covariates
from models_py.stock_recruit.goals import report_percentile_goals
from models_py.stock_recruit.larkin import CYCLE, describe_shift, fit_larkin, is_cyclic
from models_py.stock_recruit.options import Options
from models_py.stock_recruit.report import why_no_points
from models_py.stock_recruit.status import report_goal, report_recent_spawners
from models_py.stock_recruit.trends import report_trends
from models_py.wording import (
    format_count,
    format_number,
    get_stock_name,
    join_sentences,
    join_with_and,
)

ALIKE_LINES = 2
"""Pink lines may share a status from their pooled curve if their spawners differ by less than this."""
MIN_COUNTS = 3


def fit(
    data: pd.DataFrame, covariates: pd.DataFrame | None = None, options: Options | None = None
) -> Result:
    """Fit one stock. `data` has brood_year, spawners and recruits, and optionally stock and species."""
    options, result, data = options or Options(), Result(), tidy_rows(data)
    lines = counts_by_line(data, options)
    try:
        broods = usable_broods(data, options, result)
    except Skipped as why:
        return _without_a_curve(data, lines, options, str(why))
    pooled = compare_forms(broods, options)
    if len(lines) > 1:
        assessments = _by_line(result, pooled, lines, options)
    else:
        assessments = [_whole(result, data, pooled, lines[0], options)]
    assessments = [replace(one, failed_broods=_latest_failures(data, one)) for one in assessments]
    paragraphs = []
    for counts in lines:
        one = next((a for a in assessments if len(lines) == 1 or a.counts is counts), None)
        whose = get_stock_name(data)
        if len(lines) > 1:
            whose = f"The {counts.line} line of {get_stock_name(data, 'the stock')}"
        elif one and one.curve.form == "larkin":
            whose = f"{whose} has a four-year cycle. Its dominant line"
        parts = report_assessment(one, options, whose) if one else [f"{whose} has no status."]
        rows = one.rows if one else result.about(selected=False)
        paragraphs.append(join_sentences([*parts, _report_counts(rows, data, counts)]))
    paragraphs.append(report_covariates(result, broods, covariates, options))
    _warn_of_inputs(data, broods, result)
    lacks_harvest = data.loc[data["recruits"].notna(), "is_harvest_unknown"].all()
    if lacks_harvest or any(why_no_points(one.curve) for one in assessments):
        report_percentile_goals(result, data, options, selected=False)
    assessments[0].rows.finding("\n".join(filter(None, paragraphs)))
    return result


def _assessment(rows: Rows, comparison: Comparison, counts: Counts) -> Assessment:
    return Assessment(
        rows=rows,
        curve=comparison.chosen,
        broods=comparison.broods,
        counts=counts,
        plain=comparison.curves[0],
        drifting=comparison.curve("ricker_random_walk"),
        rivals=comparison.rivals,
    )


def _whole(
    result: Result, data: pd.DataFrame, forms: Comparison, counts: Counts, options: Options
) -> Assessment:
    """A stock with one line, or with a four-year cycle whose dominant line speaks for it."""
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
    usual = _assessment(rows, forms, counts)
    if not larkin:
        return usual
    rows = report_larkin(result, larkin, options, is_selected=is_larkin)
    if not is_larkin:
        return usual
    return replace(
        usual,
        rows=rows,
        curve=larkin.by_line[larkin.dominant],
        counts=counts.of_line(larkin.dominant, CYCLE),
        rivals=(),
        remark=describe_shift(counts, larkin.dominant),
    )


def _by_line(
    result: Result, pooled: Comparison, lines: list[Counts], options: Options
) -> list[Assessment]:
    """Pink salmon with both lines. The first assessment is the selected one."""
    own = {}
    for counts in lines:
        broods = pooled.broods.only(pooled.broods.years % 2 == counts.last_year % 2)
        if len(broods.years) >= options.min_broods and varies(broods.spawners):
            own[counts.line] = compare_forms(broods, options)
        else:
            result.warn(
                f"The {counts.line} years have no curve of their own: they have "
                f"{format_count(len(broods.years), 'usable brood')}, and min_broods is {options.min_broods}."
            )
    rows = report_comparison(result, pooled, line=None, suffix="", is_selected=not own)
    if not own:
        one = _assessment(rows.about(brood_line=lines[0].line), pooled, lines[0])
        if abs(lines[0].logs.mean() - lines[1].logs.mean()) > np.log(ALIKE_LINES):
            why = "the two lines differ too much in size to share a curve, and neither has enough broods"
            one = replace(one, why_no_status=why)
        return [one]
    assessments: list[Assessment] = []
    for counts in lines:
        if forms := own.get(counts.line):
            rows = report_comparison(
                result,
                forms,
                line=counts.line,
                suffix=f" {counts.line}",
                is_selected=not assessments,
            )
            assessments.append(_assessment(rows, forms, counts))
    return assessments


def _latest_failures(data: pd.DataFrame, one: Assessment) -> int:
    """How many broods since the last one fitted had spawners, but no recruits."""
    years, spawners, recruits = (
        data[name].to_numpy() for name in ("brood_year", "spawners", "recruits")
    )
    is_later = (years > one.broods.years[-1]) & (
        (years - one.counts.last_year) % one.broods.step == 0
    )
    return int((is_later & (spawners > 0) & (recruits == 0)).sum())


def _report_counts(rows: Rows, data: pd.DataFrame, counts: Counts) -> str:
    """Add the verdicts that need no curve. Returns their sentences for the headline."""
    rows = rows.about(brood_line=counts.line)
    goal = report_goal(rows, data, counts)
    return join_sentences([report_trends(rows, counts), goal])


def _without_a_curve(data: pd.DataFrame, lines: list[Counts], options: Options, why: str) -> Result:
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
        own = [goal.rows for goal in goals if goal.rows.labels["brood_line"] == counts.line]
        rows = own[0] if own else result.about(brood_line=counts.line, selected=False)
        report_recent_spawners(rows, counts)
        headline.append(_report_counts(rows, data, counts))
    headline.append(report_effects(result.about(), options.covariates, []))
    goals[0].rows.finding(join_sentences(headline))
    return result


def _warn_of_inputs(data: pd.DataFrame, broods: Broods, result: Result) -> None:
    is_used = np.isin(data["brood_year"], broods.years)
    for column, text in (
        ("is_harvest_unknown", "Harvest is unknown for {}, so productivity may be too low."),
        ("has_filled_ages", "Ages were filled from the stock's mean for {}."),
    ):
        if count := int(data[column].to_numpy()[is_used].sum()):
            result.warn(text.format(format_count(count, "brood")))


def summarise_stocks(verdicts: pd.DataFrame) -> str:
    """The headline of an analysis of many stocks."""
    latest = verdicts[verdicts["selected"].eq(True)]
    colours = latest.loc[latest["subject"] == "status", "verdict"].value_counts()
    n_fitted = int((verdicts["subject"] == "finding").sum())
    tally = [f"{colours.get(colour, 0):,} {colour}" for colour in ("red", "amber", "green")]
    if without := n_fitted - colours.sum():
        tally.append(f"{without:,} without a status")
    failing = verdicts.loc[verdicts["verdict"] == "below replacement", "fit_id"].nunique()
    return join_sentences(
        [
            f"{format_count(n_fitted, 'stock')}, each in its latest "
            f"counted generation: {join_with_and(tally)}.",
            f"By the drifting Ricker {failing:,} could not replace themselves in their latest broods."
            * bool(failing),
            summarise_effect_verdicts(verdicts),
        ]
    )
