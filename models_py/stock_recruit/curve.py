"""A fitted spawner-recruit curve, of any form."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from models_py.interface import Array
from models_py.statistics import Regression
from models_py.stock_recruit.reference_points import beverton_holt_points, ricker_points


@dataclass
class Curve:
    form: str
    terms: dict[str, dict[str, Any]]
    """Each parameter's columns of `results.estimates`."""
    scores: dict[str, Any]
    fitted: Array
    """ln(R/S) for each brood."""
    variance: float
    """The residual variance of ln(R/S)."""
    draws: dict[str, Array]
    """Of ln_alpha, beta and variance."""
    most_spawners: float
    problem: str | None = None
    """Why the fit is not a proper optimum."""
    states: dict[str, Any] = field(default_factory=dict)
    """A drifting ln_alpha for each brood, with its interval."""
    regression: Regression | None = None
    """The least-squares fit behind it, where there is one. AR(1) errors are whitened first."""

    def __getitem__(self, term: str) -> float:
        return float(self.terms[term]["estimate"])

    def points(self, *, corrected: bool) -> tuple[dict[str, Array], dict[str, Array]]:
        """The reference points at the estimates, and for each draw."""
        return self._corrected_points if corrected else self._median_points

    @cached_property
    def _median_points(self) -> tuple[dict[str, Array], dict[str, Array]]:
        return self._points_at(self["ln_alpha"], self.draws["ln_alpha"])

    @cached_property
    def _corrected_points(self) -> tuple[dict[str, Array], dict[str, Array]]:
        drawn = self.draws["ln_alpha"] + self.draws["variance"] / 2
        return self._points_at(self["ln_alpha"] + self.variance / 2, drawn)

    def _points_at(
        self, ln_alpha: float, drawn: Array
    ) -> tuple[dict[str, Array], dict[str, Array]]:
        points = beverton_holt_points if self.form == "beverton_holt" else ricker_points
        return points(ln_alpha, self["beta"]), points(drawn, self.draws["beta"])

    def log_ratio(self, spawners: Array, ln_alpha: Any, beta: Any) -> Array:
        if self.form == "beverton_holt":
            return ln_alpha - np.log1p(beta * spawners)
        return ln_alpha - beta * spawners
