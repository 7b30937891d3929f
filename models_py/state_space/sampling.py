"""Samples a posterior in rounds, each sized from the last, until it converges or its budget is spent."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models_py.interface import Array, Spread
from models_py.state_space.options import Options
from models_py.state_space.posterior import Posterior
from models_py.state_space.record import Record
from models_py.statistics.sampling import (
    MIN_ESS,
    Convergence,
    judge_chains,
    run_nuts,
    thinning_indices,
)

FIRST_TARGET, CAREFUL_TARGET = 0.85, 0.97
"""The target acceptance rates of NUTS. The higher takes smaller steps, for chains that diverged."""
_POSITIONS_KEPT = 2000
"""Per chain."""
_MOST_NUMBERS, _FEWEST_POSITIONS = 2_500_000, 500
"""A chain holds at most this many numbers at once, so a large pool is sampled in shorter rounds."""
_SPARE_DRAWS = 1.3


@dataclass(frozen=True)
class ChainJob:
    """One round of one chain, as one piece of work."""

    records: Sequence[Record]
    options: Options
    number: int
    round: int
    draws: int
    target_accept: float
    start: Array | None
    """Where the chain left off, or None to draw a new start."""


@dataclass(frozen=True)
class Chain:
    """The draws of one chain."""

    terms: dict[str, Array]
    """Every draw of the terms by which convergence is judged."""
    positions: Array
    """The sampler's positions, thinned."""
    divergences: int

    def join(self, later: "Chain") -> "Chain":
        """Return this chain followed by a later round, with its positions evenly spaced over both."""
        sizes = [len(next(iter(chain.terms.values()))) for chain in (self, later)]
        n_kept = min(sum(sizes), _POSITIONS_KEPT, _most_positions(self.positions.shape[1]))
        n_first = round(n_kept * sizes[0] / sum(sizes))
        parts = [
            chain.positions[thinning_indices(len(chain.positions), n)]
            for chain, n in ((self, n_first), (later, n_kept - n_first))
        ]
        terms = {
            name: np.concatenate([draws, later.terms[name]]) for name, draws in self.terms.items()
        }
        return Chain(terms, np.concatenate(parts), self.divergences + later.divergences)


def _most_positions(n_coordinates: int) -> int:
    """Return how many positions a chain may hold at once."""
    return max(_MOST_NUMBERS // n_coordinates, _FEWEST_POSITIONS)


def run_chain(job: ChainJob) -> Chain:
    """Run one round of one chain, and return its draws."""
    posterior = Posterior(job.records, job.options)
    random = job.options.random(job.number, job.round)
    positions, divergences = run_nuts(
        posterior.log_density,
        posterior.start(random) if job.start is None else np.array(job.start),
        random,
        draws=job.draws,
        tune=job.options.tune,
        target_accept=job.target_accept,
    )
    terms = posterior.shared_terms(positions)
    for k, record in enumerate(job.records):
        own = posterior.stock_terms(positions, k)
        names = " ".join(filter(None, [record.stock, record.line])) if job.options.pooled else ""
        terms |= {f"{term} {names}".strip(): own[term] for term in ("ln_alpha", "beta")}
    terms = {name: np.array(draws) for name, draws in terms.items()}
    return Chain(terms, positions[thinning_indices(job.draws, _POSITIONS_KEPT)], divergences)


def sample(
    records: Sequence[Record], options: Options, spread: Spread
) -> tuple[Array, Convergence]:
    """Return thinned positions, with the chains one after another, and how well they mixed.

    Chains with too many divergences start again, once, with smaller steps. The budget is in draws and not
    in seconds, so that a seed always gives the same result.
    """
    chains: list[Chain] = []
    longest_round = _most_positions(Posterior(records, options).size)
    draws, target = min(options.draws, options.max_draws), FIRST_TARGET
    goes_on, round_number = False, 0
    while True:
        starts = [chain.positions[-1] for chain in chains] or [None] * options.chains
        jobs = [
            ChainJob(
                records, options, number, round_number, min(draws, longest_round), target, start
            )
            for number, start in enumerate(starts)
        ]
        latest = spread(run_chain, jobs)
        chains = list(map(Chain.join, chains, latest)) if goes_on else latest
        terms = {
            name: np.array([chain.terms[name] for chain in chains]) for name in chains[0].terms
        }
        convergence = judge_chains(terms, sum(chain.divergences for chain in chains))
        so_far = convergence.draws // options.chains
        goes_on = not (convergence.has_diverged and target < CAREFUL_TARGET)
        is_stuck = goes_on and (so_far >= options.max_draws or convergence.has_diverged)
        if convergence.converged or is_stuck:
            return np.concatenate([chain.positions for chain in chains]), convergence
        wanted = so_far * _SPARE_DRAWS * MIN_ESS / np.nan_to_num(convergence.ess, nan=1)
        needed = min(math.ceil(max(wanted, 1.6 * so_far if goes_on else so_far)), options.max_draws)
        draws = max(needed - so_far * goes_on, 20)
        target, round_number = target if goes_on else CAREFUL_TARGET, round_number + 1
