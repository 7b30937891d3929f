"""One stock's posterior draws, and its curve in the form that `stock_recruit` assesses."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models_py.interface import Array
from models_py.result import Columns
from models_py.state_space.posterior import Fish, Posterior
from models_py.state_space.record import Record
from models_py.statistics import summarise_draws
from models_py.statistics.errors import Errors
from models_py.stock_recruit.curve import Curve, ParameterDraws, ReferencePoints
from models_py.stock_recruit.reference_points import ricker_points


class PosteriorCurve(Curve):
    """A Ricker curve whose reference points are the medians of their draws."""

    def _points_at(self, ln_alpha: float, drawn: Array) -> ReferencePoints:
        draws = ricker_points(drawn, self.draws.beta)
        return ReferencePoints({term: np.median(values) for term, values in draws.items()}, draws)


def summarise_term(draws: Array) -> Columns:
    """Return a parameter's columns of `results.estimates`."""
    return {"std_error": draws.std(), **summarise_draws(draws)}


@dataclass(frozen=True)
class StockDraws:
    """What the posterior says of one record. The first axis of every array is the draw."""

    record: Record
    terms: dict[str, Array]
    """Its own parameters, and those that it shares."""
    fish: Fish
    last_errors: dict[str, Array]
    """The autocorrelated parts of the error in its last brood with any returns, as `Errors` names them."""

    @cached_property
    def errors(self) -> Errors:
        return Errors.from_terms(self.terms | self.last_errors)

    @cached_property
    def expected(self) -> Array:
        """The curve's ln recruits for each year's spawners."""
        spawners = self.fish.spawners
        return (
            np.log(spawners)
            + self.terms["ln_alpha"][:, None]
            - self.terms["beta"][:, None] * spawners
        )

    @cached_property
    def residuals(self) -> Array:
        """The ln recruits less the curve's, for the broods that have any returns."""
        return np.log(self.fish.recruits) - self.expected[:, : self.fish.recruits.shape[1]]

    def all_recruits(self, random: np.random.Generator) -> Array:
        """Return the recruits of every year's brood. Those without any returns yet come from the curve."""
        later = self.expected[:, self.fish.recruits.shape[1] :]
        errors = self.errors.simulate(later.shape[1], self.record.step, random, lambda _: random)
        return np.hstack([self.fish.recruits, np.exp(later + errors.T)])

    @cached_property
    def curve(self) -> Curve:
        variance = self.errors.variance
        return PosteriorCurve(
            form="state_space",
            terms={term: summarise_term(self.terms[term]) for term in ("ln_alpha", "beta")},
            scores={},
            fitted=np.median(self.expected - np.log(self.fish.spawners), axis=0),
            variance=float(np.median(variance)),
            draws=ParameterDraws(self.terms["ln_alpha"], self.terms["beta"], variance),
            max_spawners=float(np.median(self.fish.spawners, axis=0).max()),
        )


def read_stock(posterior: Posterior, positions: Array, k: int) -> StockDraws:
    """Return the draws of the posterior's record `k`."""
    record, fish = posterior.records[k], posterior.fish(positions, k)
    terms = posterior.stock_terms(positions, k) | posterior.shared_terms(positions)
    if not posterior.n_stages:
        return StockDraws(
            record, terms, fish, {"residual": StockDraws(record, terms, fish, {}).residuals[:, -1]}
        )
    last = record.years[fish.recruits.shape[1] - 1] - posterior.effect_years[0]
    effects = zip(posterior.suffixes, posterior.year_effects(positions), strict=True)
    return StockDraws(
        record,
        terms,
        fish,
        {f"residual_year{suffix}": by_year[:, last] for suffix, by_year in effects},
    )
