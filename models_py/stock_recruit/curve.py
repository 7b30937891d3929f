"""A fitted spawner-recruit curve, of any form."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from models_py.interface import Array
from models_py.result import Columns
from models_py.statistics import Regression
from models_py.stock_recruit.reference_points import beverton_holt_points, ricker_points


class ParameterDraws(NamedTuple):
    """Posterior draws of a curve's parameters."""

    ln_alpha: Array
    beta: Array
    variance: Array
    """The residual variance of ln(R/S)."""


class ReferencePoints(NamedTuple):
    """A curve's reference points, each by its term, such as `s_msy`."""

    estimates: dict[str, Array]
    draws: dict[str, Array]


@dataclass
class Curve:
    """A fitted spawner-recruit curve. `curve["beta"]` gives a parameter's estimate."""

    form: str
    terms: dict[str, Columns]
    """Each parameter's columns of `results.estimates`."""
    scores: Columns
    """The curve's columns of `results.candidates`."""
    fitted: Array
    """The fitted ln(R/S) of each brood."""
    variance: float
    """The residual variance of ln(R/S)."""
    draws: ParameterDraws
    max_spawners: float
    problem: str | None = None
    """Why the fit is not a proper optimum; None if it is one."""
    states: Columns = field(default_factory=dict)
    """For the drifting Ricker, each brood's ln_alpha with its interval."""
    regression: Regression | None = None
    """The underlying least-squares fit, if there is one. AR(1) errors are whitened first."""

    def __getitem__(self, term: str) -> float:
        return float(self.terms[term]["estimate"])

    def reference_points(self, *, corrected: bool) -> ReferencePoints:
        """Return the reference points at the estimates and for each draw.

        With `corrected` they are for mean recruits, and otherwise for median recruits.
        """
        return self._corrected_points if corrected else self._median_points

    @cached_property
    def _median_points(self) -> ReferencePoints:
        return self._points_at(self["ln_alpha"], self.draws.ln_alpha)

    @cached_property
    def _corrected_points(self) -> ReferencePoints:
        drawn = self.draws.ln_alpha + self.draws.variance / 2
        return self._points_at(self["ln_alpha"] + self.variance / 2, drawn)

    def _points_at(self, ln_alpha: float, drawn: Array) -> ReferencePoints:
        """Return the reference points at `ln_alpha`, and at its draws `drawn`."""
        points = beverton_holt_points if self.form == "beverton_holt" else ricker_points
        return ReferencePoints(
            estimates=points(ln_alpha, self["beta"]), draws=points(drawn, self.draws.beta)
        )

    def log_ratio(self, spawners: Array, ln_alpha: Any, beta: Any) -> Array:
        """Return the ln(R/S) that this form of the curve gives for these spawners and parameters."""
        if self.form == "beverton_holt":
            return ln_alpha - np.log1p(beta * spawners)
        return ln_alpha - beta * spawners
