"""The last generation's spawners against the benchmarks and against the user's own goal."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from models_py.interface import Array
from models_py.result import Rows
from models_py.stock_recruit.counts import Counts
from models_py.stock_recruit.curve import Curve
from models_py.wording import format_chance, format_years

NOTABLE_CHANCE = 0.1
SURE_OF_FAILURE, FAILING_BROODS = 0.9, 4
"""The drifting Ricker makes a stock red from this chance on, if that many broods have been failing."""
_ZONES = {
    "red": "below Sgen",
    "amber": "between Sgen and 80% of Smsy",
    "green": "above 80% of Smsy",
}


@dataclass(frozen=True)
class Status:
    chances: dict[str, float]
    """Of each colour."""
    failing: float
    """The chance that the stock cannot replace itself even unfished, which counts as red."""
    withheld_green: float = 0
    """The part of amber's chance that would be green, had the latest brood replaced itself."""

    @property
    def colour(self) -> str:
        return max(self.chances, key=lambda colour: self.chances[colour])

    @property
    def chance(self) -> float:
        return self.chances[self.colour]

    @property
    def reason(self) -> str:
        if self.failing >= 0.5:
            return "it probably cannot replace itself, even unfished"
        if self.colour == "amber" and self.withheld_green >= NOTABLE_CHANCE:
            return "its spawners are above Sgen, but its latest brood fell short of replacement"
        zone = f"its spawners are {_ZONES[self.colour]}"
        is_doubtful = self.colour == "red" and self.failing >= NOTABLE_CHANCE
        return f"{zone}, or it cannot replace itself" if is_doubtful else zone


def _fails(curve: Curve, *, corrected: bool) -> Array:
    """For each draw, whether recruits fall short of spawners at every size that has been seen."""
    draws = curve.draws
    ln_alpha = draws["ln_alpha"] + corrected * draws["variance"] / 2
    return ln_alpha + np.maximum(-draws["beta"], 0) * curve.most_spawners <= 0


def chance_of_failing(curve: Curve, *, corrected: bool = False) -> float:
    """The chance that the stock cannot replace itself, even unfished."""
    return float(_fails(curve, corrected=corrected).mean())


def _lasting_failure(drifting: Curve, *, corrected: bool) -> float:
    """Its chance of failing where that is sure, and is more than a bad brood or two. Otherwise 0."""
    chance = chance_of_failing(drifting, corrected=corrected)
    has_lasted = (drifting.states["estimate"][-FAILING_BROODS:] <= 0).all()
    return chance if has_lasted and chance >= SURE_OF_FAILURE else 0


def assess(
    spawners: float, curve: Curve, *, corrected: bool, drifting: Curve | None = None
) -> Status | None:
    """The chance of each colour. None where the curve gives no benchmarks and the stock may be sound.

    A draw without density dependence has no benchmarks, and is left out unless it fails.
    """
    fails = _fails(curve, corrected=corrected)
    failing_now = _lasting_failure(drifting, corrected=corrected) if drifting else 0
    if curve.problem or (curve["beta"] <= 0 and fails.mean() < 0.5):
        return Status({"red": failing_now}, failing_now) if failing_now else None
    if curve["beta"] <= 0:
        failing = max(float(fails.mean()), failing_now)
        return Status({"red": failing}, failing)
    draws, usable = curve.points(corrected=corrected)[1], fails | (curve.draws["beta"] > 0)
    above_lower = (~fails & (spawners >= draws["s_gen"]))[usable]
    above_both = above_lower & (spawners > 0.8 * draws["s_msy"][usable])
    not_red, green = ((1 - failing_now) * float(each.mean()) for each in (above_lower, above_both))
    # One bad brood does not make a stock red, but a stock that is not replacing itself is not green.
    faltering = chance_of_failing(drifting, corrected=corrected) if drifting else 0
    withheld = green * faltering if faltering >= 0.5 and drifting is not curve else 0
    chances = {"red": 1 - not_red, "amber": not_red - green + withheld, "green": green - withheld}
    return Status(chances, max(float(fails[usable].mean()), failing_now), withheld)


def report_status(rows: Rows, counts: Counts, status: Status) -> None:
    rows.estimate(["p_status", "p_cannot_replace"], [status.chance, status.failing])
    detail = (
        f"The status is {status.colour}, with a chance of "
        f"{format_chance(status.chance)}: {status.reason}."
    )
    detail += f" {counts.recent_in_words}."
    if "green" in status.chances:
        above = 1 - status.chances["red"], status.chances["green"]
        rows.estimate(["p_above_s_gen", "p_above_80_s_msy"], above)
        others = [
            f"{format_chance(p)} for {c}" for c, p in status.chances.items() if c != status.colour
        ]
        detail += f" The chance is {' and '.join(others)}."
    if status.failing >= NOTABLE_CHANCE:
        detail += (
            f" The chance is {format_chance(status.failing)} that the stock cannot replace itself even "
            "unfished, which counts as red."
        )
    rows.verdict("status", status.colour, detail, year=counts.last_year)


def report_recent_spawners(rows: Rows, counts: Counts) -> None:
    recent = counts.spawners[counts.in_last_generation]
    if counts.recent is None:
        rows.result.warn(
            f"No status is given: only {len(recent)} of the last {counts.generation} years were counted."
        )
        return
    if not recent.all():
        years = format_years(counts.years[counts.in_last_generation][recent == 0])
        rows.result.warn(
            f"The escapement of {years} is zero, which makes recent spawners zero. If it was not "
            "counted, leave it blank."
        )
    rows.estimate("recent_spawners", counts.recent)


def report_goal(rows: Rows, data: pd.DataFrame, counts: Counts) -> str:
    """Against the goal in the stocks file, where there is one. Returns a sentence for the headline."""
    lower, upper, mean = data["goal_lower"].iloc[0], data["goal_upper"].iloc[0], counts.recent
    if mean is None or (np.isnan(lower) and np.isnan(upper)):
        return ""
    verdict = "below" if mean < lower else "above" if mean > upper else "within"
    detail = f"{counts.recent_in_words}, {verdict} the goal."
    if counts.generation > 1 and lower > 0:
        recent = counts.spawners[counts.in_last_generation]
        detail += f" {(recent < lower).sum()} of {len(recent)} years fell short."
    rows.verdict("goal", verdict, detail, year=counts.last_year)
    return f"They are {verdict} the escapement goal."
