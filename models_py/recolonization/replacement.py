"""Replacement: a small population's own fish that spawn at home, per spawner.

Its interval spans those of all the models consulted, so any of them can stop a verdict.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models_py.interface import Array
from models_py.recolonization.search import Optimum
from models_py.statistics import central_interval

STATE_SPACE = "the model with process error"
MIN_CHANCE_DESPITE_STRAYS = 0.99
"""The chance of replacement at which the state-space model outweighs a doubt about strays."""
WIDE_LEVEL = 0.99


@dataclass(frozen=True)
class Consulted:
    """A candidate that the verdicts rest on, with its bootstrap refits."""

    optimum: Optimum
    refits: Array


@dataclass(frozen=True)
class Rate:
    """One model's estimate of replacement, with its 95% interval."""

    estimate: float
    lower: float
    upper: float
    has_dispersal: bool = True


@dataclass(frozen=True)
class Replacement:
    """One population's replacement, before or after harvest, with each model's interval."""

    estimate: float
    """The selected candidate's estimate, unless `combine_replacement` had to replace it."""
    intervals: dict[str, tuple[float, float]]
    """Each model's interval, with the selected candidate's first. Empty without bootstraps."""

    @property
    def lower(self) -> float:
        return min(self.estimate, *(lower for lower, _ in self.intervals.values()))

    @property
    def upper(self) -> float:
        return max(self.estimate, *(upper for _, upper in self.intervals.values()))

    def scaled(self, factor: float) -> "Replacement":
        """Return a copy with the estimate and the intervals multiplied by `factor`."""
        intervals = {name: (a * factor, b * factor) for name, (a, b) in self.intervals.items()}
        return Replacement(self.estimate * factor, intervals)

    def of_natural_fish(self, shares: Array) -> "Replacement":
        """Return a copy without the hatchery fish, given the share of natural fish in each count.

        The fits take every spawner for a recruit. The estimate is multiplied by the mean share. It is
        not known which years the rate rests on, so the intervals take the 10th and 90th percentiles.
        """
        low, high = np.quantile(shares, [0.1, 0.9])
        intervals = {name: (a * low, b * high) for name, (a, b) in self.intervals.items()}
        return Replacement(self.estimate * float(np.mean(shares)), intervals)


def estimate_replacement(
    consulted: Sequence[Consulted], posterior: Array | None
) -> list[Replacement]:
    """Return each population's replacement after harvest.

    `consulted` has the selected candidate first. `posterior` has the state-space model's draws of
    replacement before harvest, or is None where no intervals are wanted.
    """
    survival = consulted[0].optimum.projection.river.mean_survival
    draws = {
        f'the candidate "{each.optimum.projection.effects.label}"': survival
        * _replacement_before_harvest(each)
        for each in consulted
    }
    if posterior is None:
        return [Replacement(rate, {}) for rate in next(iter(draws.values()))[0]]
    has_dispersal = [each.optimum.projection.effects.dispersal for each in consulted]
    return [
        combine_replacement(
            candidates={
                name: Rate(rates[0, j], **central_interval(rates[1:, j]), has_dispersal=dispersal)
                for (name, rates), dispersal in zip(draws.items(), has_dispersal, strict=True)
            },
            state_space=Rate(float(np.median(column)), **central_interval(column)),
            far_lower=central_interval(column, WIDE_LEVEL)["lower"],
            chance_of_replacement=float(np.mean(column > 1)),
        )
        for j, column in enumerate(survival * posterior.T)
    ]


def combine_replacement(
    candidates: dict[str, Rate],
    state_space: Rate,
    *,
    far_lower: float,
    chance_of_replacement: float,
) -> Replacement:
    """Combine the consulted models' figures for one population's replacement after harvest.

    `candidates` has the selected one first. Its estimate is kept, unless the adjusted intervals all
    lie above it; the state-space model's then takes its place.

    A candidate has no process error, so it cannot see a population recover from bad years. It can
    draw any steady population as a level line, and then allows for 1 or less whatever the truth. So
    if the state-space model's interval lies above 1, such a lower end gives way to that model's,
    unless a candidate rules replacement out. Where only the candidates with dispersal are in doubt,
    the cause is strays and not a level line, and the state-space model's `chance_of_replacement`
    must exceed `MIN_CHANCE_DESPITE_STRAYS`.

    Otherwise, the state-space model's lower end is moved out to `far_lower`. Its prior expects some
    limit on numbers, which pulls that end too high for a population just short of replacement.
    """
    estimate, rates = next(iter(candidates.values())).estimate, candidates.values()
    in_doubt = [rate for rate in rates if rate.lower <= 1]
    may_be_strays = bool(in_doubt) and all(rate.has_dispersal for rate in in_doubt)
    is_shown = (
        chance_of_replacement > MIN_CHANCE_DESPITE_STRAYS
        if may_be_strays
        else state_space.lower > 1
    )
    if is_shown and all(rate.upper > 1 for rate in rates):
        intervals = {
            name: (rate.lower if rate.lower > 1 else state_space.lower, rate.upper)
            for name, rate in candidates.items()
        }
        intervals[STATE_SPACE] = state_space.lower, state_space.upper
        is_inside = estimate >= min(lower for lower, _ in intervals.values())
        return Replacement(estimate if is_inside else state_space.estimate, intervals)
    intervals = {name: (rate.lower, rate.upper) for name, rate in candidates.items()}
    return Replacement(estimate, intervals | {STATE_SPACE: (far_lower, state_space.upper)})


def _replacement_before_harvest(candidate: Consulted) -> Array:
    """Return replacement before harvest by population: a row for the estimate, then one per refit."""
    model, x = candidate.optimum.projection, np.vstack([candidate.optimum.x, candidate.refits])
    at_home = np.diagonal(model.project(x).moves, axis1=1, axis2=2)
    return np.exp(x[:, model.at["ln_alpha"]]) * at_home
