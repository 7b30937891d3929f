"""Scores past forecasts in log error, and tests whether one forecaster did better than another."""

from dataclasses import dataclass

import numpy as np

from models_py.hindcast import SkillVerdict
from models_py.interface import Array
from models_py.statistics import t_p_value
from models_py.statistics.chance import SIGNIFICANCE_LEVEL

MIN_YEARS_COMPARED = 5
CANNOT_TELL = "cannot tell"


@dataclass(frozen=True)
class Comparison:
    """Two forecasters' errors, ln(forecast / run), in the years that both have and whose run is known."""

    ours: Array
    theirs: Array

    @classmethod
    def of(cls, ours: Array, theirs: Array, runs: Array, offset: float) -> "Comparison":
        """Score both. A zero counts as `offset`, or as half the smallest other run if that is less."""
        shared = np.isfinite(ours + theirs + runs)
        least = min(offset, runs[runs > 0].min(initial=np.inf) / 2)
        run, first, second = (np.log(np.maximum(x[shared], least)) for x in (runs, ours, theirs))
        return cls(first - run, second - run)

    @property
    def n_years(self) -> int:
        return len(self.ours)

    @property
    def our_error(self) -> float:
        return float(np.abs(self.ours).mean())

    @property
    def their_error(self) -> float:
        return float(np.abs(self.theirs).mean())

    @property
    def verdict(self) -> str:
        """Whether ours had less or more error, by a paired t test of the absolute log errors."""
        gaps = np.abs(self.ours) - np.abs(self.theirs)
        if self.n_years < MIN_YEARS_COMPARED or np.abs(gaps).max() < 1e-9:
            return CANNOT_TELL
        t = gaps.mean() / max(gaps.std(ddof=1) / np.sqrt(self.n_years), 1e-12)
        if t_p_value(t, self.n_years - 1) >= SIGNIFICANCE_LEVEL:
            return CANNOT_TELL
        return SkillVerdict.LESS_ERROR if t < 0 else SkillVerdict.MORE_ERROR

    def describe(self, other: str) -> str:
        """Return a clause that gives both scores, and says whether their difference could be chance."""
        conclusion = {
            SkillVerdict.LESS_ERROR: "ours was clearly better",
            SkillVerdict.MORE_ERROR: "ours was clearly worse",
            CANNOT_TELL: "these years cannot tell which is better",
        }[self.verdict]
        return (
            f"our mean absolute log error was {self.our_error:.2f}, against {self.their_error:.2f} for "
            f"{other}: {conclusion}"
        )
