"""The rules that are tried."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from models_py.harvest_rules.options import Options
from models_py.harvest_rules.start import Start

DEFAULT_RATES = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8)
MULTIPLES_OF_S_MSY = (0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 3)


@dataclass(frozen=True)
class Rule:
    """A fixed harvest rate, or an escapement goal with any floor and cap. A rate of 0 is no fishing."""

    rate: float = 0
    goal: float | None = None
    min_rate: float | None = None
    max_rate: float | None = None

    @property
    def spec(self) -> dict[str, Any]:
        if self.goal is None:
            return {"rule": "rate", "rate": self.rate} if self.rate else {"rule": "none"}
        limits = {"min_rate": self.min_rate, "max_rate": self.max_rate}
        return {"rule": "goal", "goal": self.goal} | {
            k: v for k, v in limits.items() if v is not None
        }

    @property
    def label(self) -> str:
        if self.goal is None:
            return f"rate {100 * self.rate:.10g}%" if self.rate else "no fishing"
        return f"goal {self.goal:,.12g}"


def list_rates(options: Options) -> list[Rule]:
    """Return no fishing, and then the fixed rates in order."""
    rates = DEFAULT_RATES if options.rates is None else options.rates
    return [Rule(rate) for rate in sorted({0, *rates})]


def list_rules(start: Start, own_goals: list[float], options: Options) -> list[Rule]:
    """Return no fishing, the rates, and then the goals with the stock's own among them.

    Where the stock probably has no Smsy, the default goals are multiples of its latest spawners.
    """
    goals = options.goals
    if goals is None:
        scale = np.median(start.points["s_msy"]) or np.median(
            list(start.by_number("spawners").values())
        )
        goals = [float(f"{multiple * scale:.2g}") for multiple in MULTIPLES_OF_S_MSY]
    limits = options.min_rate, options.max_rate
    return list_rates(options) + [Rule(0, goal, *limits) for goal in sorted({*goals, *own_goals})]
