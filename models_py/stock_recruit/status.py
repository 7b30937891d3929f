"""Compares the last generation's spawners with the benchmarks, and with the user's goal."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
import pandas as pd

from models_py.interface import Array
from models_py.result import Rows
from models_py.stock_recruit.counts import SpawnerCounts
from models_py.stock_recruit.curve import Curve
from models_py.wording import format_chance, format_years

NOTABLE_CHANCE = 0.1
RED_FAILURE_CHANCE, FAILING_BROODS = 0.9, 4
"""The drifting Ricker makes a stock red at this chance of failing, if this many broods have failed."""


class Colour(StrEnum):
    """A zone of Canada's Wild Salmon Policy."""

    RED = "red"
    AMBER = "amber"
    GREEN = "green"
    UNKNOWN = "unknown"


class GoalVerdict(StrEnum):
    """Where recent spawners lie in relation to the escapement goal."""

    BELOW = "below"
    WITHIN = "within"
    ABOVE = "above"


_ZONES = {
    Colour.RED: "below Sgen",
    Colour.AMBER: "between Sgen and 80% of Smsy",
    Colour.GREEN: "above 80% of Smsy",
}


@dataclass(frozen=True)
class Status:
    """How likely a stock is to be red, amber or green."""

    chances: dict[Colour, float]
    """The chance of each colour."""
    failing: float
    """The chance that the stock cannot replace itself even unfished, which counts as red."""
    withheld_green: float = 0
    """The part of amber's chance that would be green, had the latest brood replaced itself."""

    @property
    def colour(self) -> Colour:
        """The likeliest colour."""
        return max(self.chances, key=lambda colour: self.chances[colour])

    @property
    def chance(self) -> float:
        """The chance of the likeliest colour."""
        return self.chances[self.colour]

    @property
    def reason(self) -> str:
        """A clause that explains the colour."""
        if self.failing >= 0.5:
            return "it probably cannot replace itself, even unfished"
        if self.colour == Colour.AMBER and self.withheld_green >= NOTABLE_CHANCE:
            return "its spawners are above Sgen, but its latest brood fell short of replacement"
        zone = f"its spawners are {_ZONES[self.colour]}"
        is_doubtful = self.colour == Colour.RED and self.failing >= NOTABLE_CHANCE
        return f"{zone}, or it cannot replace itself" if is_doubtful else zone


def _fails_to_replace(curve: Curve, *, corrected: bool) -> Array:
    """Return, for each draw, whether recruits fall short of spawners at every size observed."""
    draws = curve.draws
    ln_alpha = draws.ln_alpha + corrected * draws.variance / 2
    return ln_alpha + np.maximum(-draws.beta, 0) * curve.max_spawners <= 0


def chance_of_failing(curve: Curve, *, corrected: bool = False) -> float:
    """Return the chance that the stock cannot replace itself, even unfished."""
    return float(_fails_to_replace(curve, corrected=corrected).mean())


def _chance_of_lasting_failure(drifting: Curve, *, corrected: bool) -> float:
    """Return the drifting Ricker's chance of failing to replace itself, or 0 if that may be passing.

    The chance counts only if it is high, and the failure has lasted more than a bad brood or two.
    """
    chance = chance_of_failing(drifting, corrected=corrected)
    has_lasted = (drifting.states["estimate"][-FAILING_BROODS:] <= 0).all()
    return chance if has_lasted and chance >= RED_FAILURE_CHANCE else 0


def assess_status(
    spawners: float | Array, curve: Curve, *, corrected: bool, drifting: Curve | None = None
) -> Status | None:
    """Return the chance of each colour, given recent `spawners` and the curve's benchmarks.

    `spawners` may have a value per draw. `drifting`, the drifting Ricker, can make the stock red by a
    lasting failure to replace itself, or move green to amber by a recent one. If the curve has a problem
    or no density dependence, the status has only the chance of red, or is None if the stock may be able
    to replace itself. A draw without density dependence has no benchmarks, and is left out unless it fails.
    """
    fails = _fails_to_replace(curve, corrected=corrected)
    failing_now = _chance_of_lasting_failure(drifting, corrected=corrected) if drifting else 0
    if curve.problem or (curve["beta"] <= 0 and fails.mean() < 0.5):
        return Status({Colour.RED: failing_now}, failing_now) if failing_now else None
    if curve["beta"] <= 0:
        failing = max(float(fails.mean()), failing_now)
        return Status({Colour.RED: failing}, failing)
    draws, usable = (
        curve.reference_points(corrected=corrected).draws,
        fails | (curve.draws.beta > 0),
    )
    above_lower = (~fails & (spawners >= draws["s_gen"]))[usable]
    above_both = above_lower & (spawners > 0.8 * draws["s_msy"])[usable]
    not_red, green = ((1 - failing_now) * float(each.mean()) for each in (above_lower, above_both))
    # One bad brood does not make a stock red, but a stock that is not replacing itself is not green.
    faltering = chance_of_failing(drifting, corrected=corrected) if drifting else 0
    withheld = green * faltering if faltering >= 0.5 and drifting is not curve else 0
    chances = {
        Colour.RED: 1 - not_red,
        Colour.AMBER: not_red - green + withheld,
        Colour.GREEN: green - withheld,
    }
    return Status(chances, max(float(fails[usable].mean()), failing_now), withheld)


def report_status(rows: Rows, counts: SpawnerCounts, status: Status) -> None:
    """Add the `status` verdict, and the chances behind it as estimates."""
    rows.estimate(["p_status", "p_cannot_replace"], [status.chance, status.failing])
    detail = (
        f"The status is {status.colour}, with a chance of "
        f"{format_chance(status.chance)}: {status.reason}."
    )
    detail += f" {counts.recent_description}."
    if Colour.GREEN in status.chances:
        above = 1 - status.chances[Colour.RED], status.chances[Colour.GREEN]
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


def report_recent_spawners(rows: Rows, counts: SpawnerCounts) -> None:
    """Add the last generation's geometric mean spawners, and warn if it includes a zero.

    If too little of that generation was counted, it only warns.
    """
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


def report_goal(rows: Rows, data: pd.DataFrame, counts: SpawnerCounts) -> str:
    """Add the `goal` verdict, which compares recent spawners with the stock's escapement goal.

    Returns a sentence for the headline. If there is no goal, or too little of the last generation
    was counted, it adds nothing and returns "".
    """
    lower, upper, mean = data["goal_lower"].iloc[0], data["goal_upper"].iloc[0], counts.recent
    if mean is None or (np.isnan(lower) and np.isnan(upper)):
        return ""
    verdict = (
        GoalVerdict.BELOW
        if mean < lower
        else GoalVerdict.ABOVE
        if mean > upper
        else GoalVerdict.WITHIN
    )
    detail = f"{counts.recent_description}, {verdict} the goal."
    if counts.generation > 1 and lower > 0:
        recent = counts.spawners[counts.in_last_generation]
        detail += f" {(recent < lower).sum()} of {len(recent)} years fell short."
    rows.verdict("goal", verdict, detail, year=counts.last_year)
    return f"They are {verdict} the escapement goal."
