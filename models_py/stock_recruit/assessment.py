"""Reports a stock's, or a brood line's, benchmarks, status and productivity from its curve."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from models_py.interface import Array
from models_py.result import Result, Rows
from models_py.statistics import central_interval
from models_py.stock_recruit.broods import SpawnerRecruitBroods
from models_py.stock_recruit.counts import SpawnerCounts
from models_py.stock_recruit.curve import Curve
from models_py.stock_recruit.goals import report_yield_profiles
from models_py.stock_recruit.options import Options
from models_py.stock_recruit.report import explain_missing_points
from models_py.stock_recruit.status import (
    RED_FAILURE_CHANCE,
    Colour,
    Status,
    assess_status,
    chance_of_failing,
    report_recent_spawners,
    report_status,
)
from models_py.wording import format_chance, format_number, format_percent

FALLEN_SMSY_RATIO = 2 / 3
"""A warning is given when the drifting Ricker's Smsy is below this share of the plain Ricker's."""
MIN_SETTLED_CHANCE = 0.6
"""If the likeliest colour has a lower chance, the headline says that the data cannot settle it."""
UNBOUNDED_SMSY_MULTIPLE = 5
"""Smsy counts as having no upper limit if that limit is this many times the most spawners seen."""
_NAMES = {
    "ricker": "Ricker curve",
    "ricker_ar1": "AR(1) Ricker curve",
    "beverton_holt": "Beverton-Holt curve",
    "ricker_random_walk": "drifting Ricker curve",
    "larkin": "Larkin curve",
    "state_space": "state-space Ricker curve",
}


class Productivity(StrEnum):
    """The verdict on how a stock's latest productivity compares with its average."""

    BELOW_REPLACEMENT = "below replacement"
    FALLEN = "fallen"
    RISEN = "risen"
    NO_CLEAR_CHANGE = "no clear change"


@dataclass(frozen=True)
class Assessment:
    """The curves and counts from which one stock, or one brood line, gets its status."""

    rows: Rows
    curve: Curve
    """The curve that sets the benchmarks."""
    broods: SpawnerRecruitBroods
    counts: SpawnerCounts
    plain: Curve
    """The plain Ricker."""
    drifting: Curve | None
    """The Ricker with drifting productivity, if it was fitted."""
    rivals: Sequence[Curve] = ()
    """Other curves. A warning is given if they lead to another status."""
    why_no_status: str | None = None
    failed_broods: int = 0
    """The number of later broods that left no recruits, and that no curve can therefore include."""
    remark: str = ""
    """A sentence to follow the status in the headline."""
    recent_draws: Array | None = None
    """The last generation's spawners in each of the curve's draws, if they are uncertain too."""


def report_assessment(assessment: Assessment, options: Options, subject: str) -> list[str]:
    """Add the goals, status, productivity verdict and warnings, and return sentences for the headline.

    `subject` is what those sentences call the stock or line. If there is no status, the first says
    why. Any of the others may be "".
    """
    if not explain_missing_points(assessment.curve):
        report_yield_profiles(assessment.rows, assessment.curve, options)
    report_recent_spawners(assessment.rows, assessment.counts)
    status = _assess_status(assessment, options)
    if isinstance(status, str):
        lead = f"{subject} has no status: {status}."
    else:
        report_status(assessment.rows, assessment.counts, status)
        _warn_of_rivals(assessment, status, options)
        lead = (
            f"{subject} is {status.colour} in {assessment.counts.last_year}, with a chance of "
            f"{format_chance(status.chance)}: {status.reason}."
        )
        lead += " The data cannot settle the colour." * (status.chance < MIN_SETTLED_CHANCE)
    _warn_of_curves(assessment)
    return [
        lead,
        assessment.remark,
        _report_productivity(assessment),
        _describe_benchmarks(
            assessment.curve, options, is_failing=_is_below_replacement(assessment.drifting)
        ),
    ]


def _assess_status(assessment: Assessment, options: Options) -> Status | str:
    """Return the status, or a clause that says why there is none."""
    if (recent := assessment.counts.recent) is None:
        return "too little of its last generation was counted"
    if assessment.why_no_status:
        return assessment.why_no_status
    spawners = recent if assessment.recent_draws is None else assessment.recent_draws
    status = assess_status(
        spawners, assessment.curve, corrected=options.corrected, drifting=assessment.drifting
    )
    if assessment.failed_broods > 1 and not (status and status.colour == Colour.RED):
        return (
            f"its last {assessment.failed_broods} broods left no recruits. If that is so it cannot replace "
            "itself, and if they were not counted they should be blank"
        )
    return status or "its curve gives no benchmarks"


def _is_below_replacement(drifting: Curve | None) -> bool:
    """Return whether, by the drifting Ricker, the latest brood could not replace itself even unfished."""
    if not drifting or drifting.terms["ln_alpha"]["estimate"] > 0:
        return False
    # Without density dependence, ln_alpha is the lowest rate and not the highest.
    return drifting["beta"] > 0 or chance_of_failing(drifting) >= 0.5


def _describe_benchmarks(curve: Curve, options: Options, *, is_failing: bool) -> str:
    """Return a sentence that states Smsy and Umsy, or why the curve does not determine them.

    Returns "" if the fit has a problem, or has density dependence but cannot replace itself. `is_failing`
    means that the latest brood could not replace itself. The sentence then gives no harvest rate.
    """
    name = _NAMES[curve.form]
    if explain_missing_points(curve):
        is_unlimited = not curve.problem and curve["beta"] <= 0
        return f"The {name} shows no density dependence, so there is no Smsy." * is_unlimited
    points, draws = curve.reference_points(corrected=options.corrected)
    s_msy, ends = float(points["s_msy"]), central_interval(draws["s_msy"])
    if not ends["upper"] < UNBOUNDED_SMSY_MULTIPLE * curve.max_spawners:
        return (
            f"The data set no upper end on Smsy, the spawners that give the greatest yield. The {name}'s "
            f"estimate of {format_number(s_msy)} could be far too low."
        )
    # The interval of a curve that was chosen for its fit does not allow for that choice.
    is_quoted = curve.form in ("ricker_ar1", "state_space") and not options.forms_compete
    span = (
        f" (95% interval {format_number(ends['lower'])} to {format_number(ends['upper'])})"
        * is_quoted
    )
    if is_failing:
        return (
            f"At the long-term productivity of the {name}, yield would be greatest at about "
            f"{format_number(s_msy)} spawners{span}. At the latest brood's, no harvest could be sustained."
        )
    return (
        f"By the {name}, yield is greatest at about {format_number(s_msy)} spawners{span}, with "
        f"{format_percent(float(points['u_msy']))} of the run harvested."
    )


def _report_productivity(assessment: Assessment) -> str:
    """Add the `productivity` verdict from the drifting Ricker, if there is one.

    If that fit has a problem, the only verdict added is "below replacement". Returns the verdict's
    sentences if productivity has fallen or is below replacement, and otherwise "".
    """
    if not (drifting := assessment.drifting):
        return ""
    latest, year = drifting.terms["ln_alpha"], int(assessment.broods.years[-1])
    usual = float(np.mean(drifting.states["estimate"]))
    rates = (
        f"recruits per spawner at low numbers are {format_number(np.exp(latest['estimate']), 2)} for the "
        f"{year} brood, against {format_number(np.exp(usual), 2)} over all broods"
    )
    if _is_below_replacement(drifting):
        verdict, chance = Productivity.BELOW_REPLACEMENT, np.mean(drifting.draws.ln_alpha <= 0)
        detail = (
            f"By the drifting Ricker, its latest brood could not replace itself even unfished "
            f"(a chance of {format_chance(float(chance))}): {rates}."
        )
    elif drifting.problem:
        return ""
    elif latest["upper"] < usual or latest["lower"] > usual:
        verdict = Productivity.FALLEN if latest["upper"] < usual else Productivity.RISEN
        detail = f"Productivity has {verdict}: {rates}."
    else:
        verdict = Productivity.NO_CLEAR_CHANGE
        detail = f"Productivity shows no clear change: {rates}."
    n_below_replacement = int(np.cumprod(assessment.broods.response[::-1] < 0).sum())
    if verdict == Productivity.FALLEN and n_below_replacement > 1:
        detail += f" Its last {n_below_replacement} broods did not replace themselves."
    assessment.rows.verdict("productivity", verdict, detail, year=year)
    return detail if verdict in (Productivity.BELOW_REPLACEMENT, Productivity.FALLEN) else ""


def _warn_of_rivals(assessment: Assessment, status: Status, options: Options) -> None:
    """Warn if a rival curve would give the stock a different status.

    There is no warning if the stock very probably cannot replace itself, or if green was withheld
    for its latest brood.
    """
    assert assessment.counts.recent is not None
    others = [
        f"{rival_status.colour} by the {_NAMES[rival.form]}"
        for rival in assessment.rivals
        if (
            rival_status := assess_status(
                assessment.counts.recent, rival, corrected=options.corrected
            )
        )
        and rival_status.colour != status.colour
    ]
    if others and status.failing < RED_FAILURE_CHANCE and not status.withheld_green:
        assessment.rows.result.warn(
            f"The status{_name_line(assessment)} depends on the curve: "
            f"{status.colour} by the {_NAMES[assessment.curve.form]}, "
            f"but {' and '.join(others)}."
        )


def _name_line(assessment: Assessment) -> str:
    return f" of the {assessment.counts.line} line" if assessment.counts.step == 2 else ""


def _describe_weakness(curve: Curve) -> str | None:
    """Return why the curve's reference points are missing or poorly bounded, or None."""
    spans_zero = "The interval for beta spans zero, so reference points are poorly bounded."
    return explain_missing_points(curve) or (
        spans_zero if curve.terms["beta"]["lower"] <= 0 else None
    )


def _warn_of_curves(assessment: Assessment) -> None:
    """Warn of anything that makes the curve's reference points unreliable."""
    result, best, spawners = Result(), assessment.curve, assessment.broods.spawners
    cautions = [_describe_weakness(best), _describe_weakness(assessment.plain)]
    if cautions[0]:
        result.warn(cautions[0])
    if cautions[1] and cautions[1] != cautions[0]:
        result.warn(f"In the plain Ricker: {cautions[1]}")
    if (contrast := spawners.max() / spawners.min()) < 4:
        result.warn(
            f"Spawners vary less than fourfold ({contrast:.1f}), so the curve is uncertain."
        )
    if (
        not explain_missing_points(best)
        and best.form == "beverton_holt"
        and best["beta"] * spawners.min() > 3
    ):
        result.warn(
            "Every brood lies on the flat of the Beverton-Holt curve, so its productivity and "
            "reference points are extrapolated. Compare the Ricker's."
        )
    if best.form == "ricker_random_walk":
        result.warn(
            "Productivity drifts, so the reference points are those "
            f"of the {assessment.broods.years[-1]} brood."
        )
        _warn_of_fallen_benchmarks(assessment.plain, best, result)
    is_line = assessment.rows.labels["candidate"] != best.form
    for text in result.warnings:
        assessment.rows.result.warn(
            f"In {assessment.counts.line} years: {text}" if is_line else text
        )


def _warn_of_fallen_benchmarks(plain: Curve, drifting: Curve, result: Result) -> None:
    """Warn if falling productivity has lowered Smsy a lot.

    Smsy shrinks with productivity, so the worse a stock does, the easier it is to be green.
    """
    if explain_missing_points(plain) or explain_missing_points(drifting):
        return
    usual, now = (
        curve.reference_points(corrected=False).estimates["s_msy"] for curve in (plain, drifting)
    )
    if now < FALLEN_SMSY_RATIO * usual and drifting["ln_alpha"] < plain["ln_alpha"]:
        result.warn(
            f"Productivity has fallen, and the benchmarks with it: Smsy is {now:,.0f}, against "
            f"{usual:,.0f} over all broods. A good status here does not mean a healthy stock."
        )
