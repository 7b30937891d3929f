"""The posterior of a season's total on one day."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from models_py.interface import Array
from models_py.statistics import t_quantile

SHARE_MARGIN = 0.002
"""Shares are kept this far from 0 and 1, where the logit is infinite."""
_LOGITS = np.linspace(14, -14, 2801)
# How far a standard normal lies above each cut, given that it does: the mean, and the cv.
_CUTS = np.linspace(-8, 4, 200)
_CUT_MEANS = np.sqrt(2 / np.pi) / special.erfcx(_CUTS / np.sqrt(2)) - _CUTS
_CUT_CVS = np.sqrt(1 - (_CUT_MEANS + _CUTS) * _CUT_MEANS) / _CUT_MEANS


@dataclass(frozen=True)
class StudentT:
    """A Student's t distribution, used to predict one more value like those observed."""

    centre: float
    scale: float
    degrees: int

    @classmethod
    def from_values(cls, values: Array, min_scale: float = 0.05) -> "StudentT":
        """Return the predictive distribution of the next value, with an SD of at least `min_scale`."""
        scale = max(values.std(ddof=1), min_scale) * np.sqrt(1 + 1 / len(values))
        return cls(float(values.mean()), float(scale), len(values) - 1)

    def log_density(self, x: Array) -> Array:
        """Return the log density at `x`, up to a constant."""
        return (
            -(self.degrees + 1) / 2 * np.log1p(((x - self.centre) / self.scale) ** 2 / self.degrees)
        )


@dataclass(frozen=True)
class TotalPosterior:
    """The posterior distribution of a season's total count, on a grid."""

    totals: Array
    """The possible totals, in increasing order."""
    chances: Array
    """The chance that the total is no more than each of `totals`."""

    def quantile(self, share: float) -> float:
        return float(np.interp(share, self.chances, self.totals))

    def summary(self, level: float) -> dict[str, float]:
        """Return the median as `estimate`, with the ends of the central interval at this level."""
        tail = (1 - level) / 2
        return {
            "estimate": self.quantile(0.5),
            "lower": self.quantile(tail),
            "upper": self.quantile(1 - tail),
        }

    def chance_of_at_least(self, fish: float) -> float:
        return 1 - float(np.interp(fish, self.totals, self.chances, left=0, right=1))


def _timing_log_density(shares: Array) -> Array:
    """Return the log density of the share passed at each grid point, given the past `shares`.

    Minus the log share is a normal truncated at zero, with the past's mean and standard deviation.

    With a t's tails, a failed run would look like an absurdly late one of the expected size. And as
    this density is log-concave in the log share, which one on the logit is not, more fish never
    lower the projection.
    """
    past = StudentT.from_values(-np.log(shares), min_scale=0.05 * (1 - shares.mean()))
    # Widened to have the t's 90% interval, since the seasons are few.
    centre, scale = past.centre, past.scale * t_quantile(past.degrees, 0.9) / special.ndtri(0.95)
    if scale / centre > _CUT_CVS[0]:
        cut = np.interp(scale / centre, _CUT_CVS, _CUTS)
        scale = centre / np.interp(cut, _CUTS, _CUT_MEANS)
        centre = -cut * scale
    return special.log_expit(-_LOGITS) - ((special.log_expit(_LOGITS) + centre) / scale) ** 2 / 2


def project_total(count: float, past_shares: Array, prior: StudentT) -> TotalPosterior:
    """Return the posterior of the season's total, given the count so far.

    `past_shares` are the shares that had passed by this date in earlier seasons, and `prior` is on
    the log total. No total below the count so far is possible.
    """
    timing = _timing_log_density(np.clip(past_shares, SHARE_MARGIN, 1 - SHARE_MARGIN))
    totals = max(count, 0.5) / special.expit(_LOGITS)
    weights = special.softmax(timing + prior.log_density(np.log(totals)))
    return TotalPosterior(totals, np.cumsum(weights) - weights / 2)
