"""The chance that the run meets the escapement goal, and the fish that it leaves above it."""

import numpy as np

from models_py.forecast.history import History
from models_py.forecast.intervals import RunDistribution
from models_py.result import Rows
from models_py.wording import format_chance, format_number


def report_goal(
    rows: Rows, goal: float, forecast: float, run: RunDistribution, known: History
) -> str:
    """Add `p_goal`, `surplus` and `surplus_80` for the last year of `run`, and return them in words.

    `goal` is the lower end of the escapement goal. If the harvest is unknown, what is forecast is the
    escapement under the usual fishing, and the surplus is what that fishing would leave. It adds nothing
    if the recent runs are a mixture of the two.
    """
    named = f"the goal of {format_number(goal, 9)}"
    chance, surplus = run.chance_of_at_least(goal)[-1], max(forecast - goal, 0)
    if not np.isfinite(chance):
        return f"The chance of meeting {named} cannot be told without an interval."
    if known.is_of_escapement and not known.is_harvest_unknown[np.isfinite(known.run)][-10:].all():
        return f"The chance of meeting {named} cannot be told, since only some runs have their harvest."
    rows.estimate(["goal_lower", "p_goal"], [goal, chance])
    for term, level in (("surplus", 0.95), ("surplus_80", 0.8)):
        ends = {end: max(values[-1] - goal, 0) for end, values in run.interval(level).items()}
        rows.estimate(term, surplus, lower=ends["lower"], upper=ends["upper"])
    when = "With fishing as in past years" if known.is_of_escapement else "Before any harvest"
    lower, upper = map(format_number, ends.values())
    size = f"a surplus of {format_number(surplus)}" if surplus else "no surplus"
    spread = f" (80% interval {lower} to {upper})" if ends["upper"] else ""
    return (
        f"{when}, the chance of meeting {named} is {format_chance(chance)}, and the forecast leaves "
        f"{size}{spread}."
    )
