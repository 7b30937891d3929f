"""The posterior of a season's total on one day."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from models_py.interface import Array

EDGE = 0.002
"""Shares are kept this far from 0 and 1, where the logit is infinite."""
_LOGITS = np.linspace(14, -14, 2801)


@dataclass(frozen=True)
class Prediction:
    """A t distribution for one more value like those seen."""

    centre: float
    spread: float
    degrees: int

    @classmethod
    def from_values(cls, values: Array, least_spread: float = 0.05) -> "Prediction":
        spread = max(values.std(ddof=1), least_spread) * np.sqrt(1 + 1 / len(values))
        return cls(float(values.mean()), float(spread), len(values) - 1)

    def log_density(self, x: Array) -> Array:
        return (
            -(self.degrees + 1)
            / 2
            * np.log1p(((x - self.centre) / self.spread) ** 2 / self.degrees)
        )


@dataclass(frozen=True)
class Projection:
    totals: Array
    """Rising."""
    chances: Array
    """That the total is no more than each."""

    def quantile(self, share: float) -> float:
        return float(np.interp(share, self.chances, self.totals))

    def summary(self, level: float) -> dict[str, float]:
        tail = (1 - level) / 2
        return {
            "estimate": self.quantile(0.5),
            "lower": self.quantile(tail),
            "upper": self.quantile(1 - tail),
        }

    def chance_of_at_least(self, fish: float) -> float:
        return 1 - float(np.interp(fish, self.totals, self.chances, left=0, right=1))


def project(count: float, past_shares: Array, prior: Prediction) -> Projection:
    """On a grid of the share's logit. No total below the count so far is possible."""
    timing = Prediction.from_values(special.logit(np.clip(past_shares, EDGE, 1 - EDGE)))
    totals = max(count, 0.5) / special.expit(_LOGITS)
    weights = special.softmax(timing.log_density(_LOGITS) + prior.log_density(np.log(totals)))
    return Projection(totals, np.cumsum(weights) - weights / 2)
