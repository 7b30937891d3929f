"""What one curve says of a stock, or of one of its lines: its benchmarks, status and productivity."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models_py.result import Result, Rows
from models_py.statistics import central_interval
from models_py.stock_recruit.broods import Broods
from models_py.stock_recruit.counts import Counts
from models_py.stock_recruit.curve import Curve
from models_py.stock_recruit.goals import report_yield_profiles
from models_py.stock_recruit.options import Options
from models_py.stock_recruit.report import why_no_points
from models_py.stock_recruit.status import (
    SURE_OF_FAILURE,
    Status,
    assess,
    chance_of_failing,
    report_recent_spawners,
    report_status,
)
from models_py.wording import format_chance, format_number, format_percent

FALLEN = 2 / 3
SETTLED = 0.6
FAR_BEYOND = 5
"""An upper end of Smsy at this many times the most spawners ever seen is as good as none."""
_NAMES = {
    "ricker": "Ricker curve",
    "ricker_ar1": "AR(1) Ricker curve",
    "beverton_holt": "Beverton-Holt curve",
    "ricker_random_walk": "drifting Ricker curve",
    "larkin": "Larkin curve",
}


@dataclass(frozen=True)
class Assessment:
    rows: Rows
    curve: Curve
    broods: Broods
    counts: Counts
    plain: Curve
    drifting: Curve | None
    rivals: Sequence[Curve] = ()
    """Other curves, of which it warns where they give another status."""
    why_no_status: str | None = None
    failed_broods: int = 0
    """Broods since the last one fitted that left no recruits, which no curve can include."""
    remark: str = ""
    """A sentence to follow the status in the headline."""


def report_assessment(one: Assessment, options: Options, whose: str) -> list[str]:
    """Add the goals and verdicts. Returns the sentences for the headline, which call it `whose`."""
    if not why_no_points(one.curve):
        report_yield_profiles(one.rows, one.curve, options)
    report_recent_spawners(one.rows, one.counts)
    status = _status(one, options)
    if isinstance(status, str):
        lead = f"{whose} has no status: {status}."
    else:
        report_status(one.rows, one.counts, status)
        _warn_of_rivals(one, status, options)
        lead = (
            f"{whose} is {status.colour} in {one.counts.last_year}, with a chance of "
            f"{format_chance(status.chance)}: {status.reason}."
        )
        lead += " The data cannot settle the colour." * (status.chance < SETTLED)
    _warn_of_curves(one)
    return [lead, one.remark, _report_productivity(one), _benchmarks(one.curve, options)]


def _status(one: Assessment, options: Options) -> Status | str:
    """The status, or why there is none."""
    if (recent := one.counts.recent) is None:
        return "too little of its last generation was counted"
    if one.why_no_status:
        return one.why_no_status
    status = assess(recent, one.curve, corrected=options.corrected, drifting=one.drifting)
    if one.failed_broods > 1 and not (status and status.colour == "red"):
        return (
            f"its last {one.failed_broods} broods left no recruits. If that is so it cannot replace "
            "itself, and if they were not counted they should be blank"
        )
    return status or "its curve gives no benchmarks"


def _benchmarks(curve: Curve, options: Options) -> str:
    name = _NAMES[curve.form]
    if why_no_points(curve):
        is_unlimited = not curve.problem and curve["beta"] <= 0
        return f"The {name} shows no density dependence, so there is no Smsy." * is_unlimited
    points, draws = curve.points(corrected=options.corrected)
    s_msy, ends = float(points["s_msy"]), central_interval(draws["s_msy"])
    if not ends["upper"] < FAR_BEYOND * curve.most_spawners:
        return (
            f"The data set no upper end on Smsy, the spawners that give the greatest yield. The {name}'s "
            f"estimate of {format_number(s_msy)} could be far too low."
        )
    # The interval of a curve that was chosen for its fit does not allow for that choice.
    is_quoted = curve.form == "ricker_ar1" and not options.forms_compete
    span = (
        f" (95% interval {format_number(ends['lower'])} to {format_number(ends['upper'])})"
        * is_quoted
    )
    return (
        f"By the {name}, yield is greatest at about {format_number(s_msy)} spawners{span}, with "
        f"{format_percent(float(points['u_msy']))} of the run harvested."
    )


def _report_productivity(one: Assessment) -> str:
    """The drifting Ricker's latest productivity. Returns a sentence where that is bad news."""
    if not (drifting := one.drifting):
        return ""
    latest, year = drifting.terms["ln_alpha"], int(one.broods.years[-1])
    usual = float(np.mean(drifting.states["estimate"]))
    rates = (
        f"recruits per spawner at low numbers are {format_number(np.exp(latest['estimate']), 2)} for the "
        f"{year} brood, against {format_number(np.exp(usual), 2)} over all broods"
    )
    # Without density dependence, ln_alpha is the lowest rate and not the highest.
    if latest["estimate"] <= 0 and (drifting["beta"] > 0 or chance_of_failing(drifting) >= 0.5):
        verdict, chance = "below replacement", np.mean(drifting.draws["ln_alpha"] <= 0)
        detail = (
            f"By the drifting Ricker, its latest brood could not replace itself even unfished "
            f"(a chance of {format_chance(float(chance))}): {rates}."
        )
    elif drifting.problem:
        return ""
    elif latest["upper"] < usual or latest["lower"] > usual:
        verdict = "fallen" if latest["upper"] < usual else "risen"
        detail = f"Productivity has {verdict}: {rates}."
    else:
        verdict, detail = "no clear change", f"Productivity shows no clear change: {rates}."
    short = int(np.cumprod(one.broods.response[::-1] < 0).sum())
    if verdict == "fallen" and short > 1:
        detail += f" Its last {short} broods did not replace themselves."
    one.rows.verdict("productivity", verdict, detail, year=year)
    return detail if verdict in ("below replacement", "fallen") else ""


def _warn_of_rivals(one: Assessment, status: Status, options: Options) -> None:
    assert one.counts.recent is not None
    others = [
        f"{theirs.colour} by {rival.form}"
        for rival in one.rivals
        if (theirs := assess(one.counts.recent, rival, corrected=options.corrected))
        and theirs.colour != status.colour
    ]
    if others and status.failing < SURE_OF_FAILURE and not status.withheld_green:
        one.rows.result.warn(
            f"The status{_of_line(one)} depends on the curve: {status.colour} by {one.curve.form}, "
            f"but {' and '.join(others)}."
        )


def _of_line(one: Assessment) -> str:
    return f" of the {one.counts.line} line" if one.counts.step == 2 else ""


def _caution(curve: Curve) -> str | None:
    spans_zero = "The interval for beta spans zero, so reference points are poorly bounded."
    return why_no_points(curve) or (spans_zero if curve.terms["beta"]["lower"] <= 0 else None)


def _warn_of_curves(one: Assessment) -> None:
    result, best, spawners = Result(), one.curve, one.broods.spawners
    cautions = [_caution(best), _caution(one.plain)]
    if cautions[0]:
        result.warn(cautions[0])
    if cautions[1] and cautions[1] != cautions[0]:
        result.warn(f"In the plain Ricker: {cautions[1]}")
    if (contrast := spawners.max() / spawners.min()) < 4:
        result.warn(
            f"Spawners vary less than fourfold ({contrast:.1f}), so the curve is uncertain."
        )
    if (
        not why_no_points(best)
        and best.form == "beverton_holt"
        and best["beta"] * spawners.min() > 3
    ):
        result.warn(
            "Every brood lies on the flat of the Beverton-Holt curve, so its productivity and "
            "reference points are extrapolated. Compare the Ricker's."
        )
    if best.form == "ricker_random_walk":
        result.warn(
            f"Productivity drifts, so the reference points are those of the {one.broods.years[-1]} brood."
        )
        _warn_of_fallen_benchmarks(one.plain, best, result)
    is_line = one.rows.labels["candidate"] != best.form
    for text in result.warnings:
        one.rows.result.warn(f"In {one.counts.line} years: {text}" if is_line else text)


def _warn_of_fallen_benchmarks(plain: Curve, drifting: Curve, result: Result) -> None:
    """Smsy shrinks with productivity, so the worse a stock does, the easier it is to be green."""
    if why_no_points(plain) or why_no_points(drifting):
        return
    usual, now = (curve.points(corrected=False)[0]["s_msy"] for curve in (plain, drifting))
    if now < FALLEN * usual and drifting["ln_alpha"] < plain["ln_alpha"]:
        result.warn(
            f"Productivity has fallen, and the benchmarks with it: Smsy is {now:,.0f}, against "
            f"{usual:,.0f} over all broods. A good status here does not mean a healthy stock."
        )
