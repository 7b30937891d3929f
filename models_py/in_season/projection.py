"""The posterior of a season's total on one day."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from models_py.interface import Array
from models_py.statistics import t_quantile

EDGE = 0.002
"""Shares are kept this far from 0 and 1, where the logit is infinite."""
_LOGITS = np.linspace(14, -14, 2801)
# How far a standard normal lies above each cut, given that it does: the mean, and the cv.
_CUTS = np.linspace(-8, 4, 200)
_CUT_MEANS = np.sqrt(2 / np.pi) / special.erfcx(_CUTS / np.sqrt(2)) - _CUTS
_CUT_CVS = np.sqrt(1 - (_CUT_MEANS + _CUTS) * _CUT_MEANS) / _CUT_MEANS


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


def _timing_log_density(shares: Array) -> Array:
    """On the grid. Minus the log share is a normal cut off at zero, with the past's mean and spread.

    With a t's tails, a failed run would pass for an absurdly late one of the expected size. And as
    this density is log-concave in the log share, which one on the logit is not, more fish never
    lower the projection.
    """
    past = Prediction.from_values(-np.log(shares), least_spread=0.05 * (1 - shares.mean()))
    # Widened to have the t's 90% interval, since the seasons are few.
    centre, spread = past.centre, past.spread * t_quantile(past.degrees, 0.9) / special.ndtri(0.95)
    if spread / centre > _CUT_CVS[0]:
        cut = np.interp(spread / centre, _CUT_CVS, _CUTS)
        spread = centre / np.interp(cut, _CUTS, _CUT_MEANS)
        centre = -cut * spread
    return special.log_expit(-_LOGITS) - ((special.log_expit(_LOGITS) + centre) / spread) ** 2 / 2


def project(count: float, past_shares: Array, prior: Prediction) -> Projection:
    """On a grid of the share's logit. No total below the count so far is possible."""
    timing = _timing_log_density(np.clip(past_shares, EDGE, 1 - EDGE))
    totals = max(count, 0.5) / special.expit(_LOGITS)
    weights = special.softmax(timing + prior.log_density(np.log(totals)))
    return Projection(totals, np.cumsum(weights) - weights / 2)
