"""Runs one configuration's chains, and computes its information criteria. These run in the workers."""

import warnings
import zlib
from dataclasses import dataclass

import numpy as np
from scipy import special

from models_py.interface import Array
from models_py.juvenile_survival.observations import JuvenileCounts
from models_py.juvenile_survival.options import Options
from models_py.juvenile_survival.posterior import Configuration, Posterior
from models_py.statistics.sampling import (
    Convergence,
    import_libraries,
    judge_chains,
    run_nuts,
    thinning_indices,
)

POSITIONS_KEPT = 250
COUNTS_AT_ONCE = 200
"""The counts per call to PSIS, which copies its input several times and would set the peak memory."""


@dataclass(frozen=True)
class SamplingJob:
    """One round of sampling for one configuration."""

    data: JuvenileCounts
    configuration: Configuration
    options: Options
    draws: int
    target_accept: float
    round: int = 0

    def random(self, *stream: int) -> np.random.Generator:
        """Return a generator whose draws depend only on the seed, the configuration and `stream`."""
        return self.options.random(zlib.crc32(self.configuration.label.encode()), *stream)

    def posterior(self) -> Posterior:
        return Posterior(self.data, self.configuration, self.options.priors)


@dataclass(frozen=True)
class Chain:
    """The draws of one chain."""

    terms: dict[str, Array]
    deviance: Array
    divergences: int
    positions: Array
    """The sampler's positions, thinned."""

    def join(self, later: "Chain") -> "Chain":
        """Return this chain followed by the draws of a later round."""
        positions = np.concatenate([self.positions, later.positions])
        return Chain(
            {
                name: np.concatenate([draws, later.terms[name]])
                for name, draws in self.terms.items()
            },
            np.concatenate([self.deviance, later.deviance]),
            self.divergences + later.divergences,
            positions[thinning_indices(len(positions), POSITIONS_KEPT)],
        )


@dataclass(frozen=True)
class ChainJob:
    """One chain to run, as one piece of work."""

    job: SamplingJob
    number: int
    start: Array | None
    """Where the chain left off, or None to draw a new start."""


@dataclass(frozen=True)
class SummaryJob:
    """One configuration's chains to summarise, as one piece of work."""

    job: SamplingJob
    chains: list[Chain]


@dataclass(frozen=True)
class ChainSummary:
    """One configuration's draws from all its chains, with their diagnostics."""

    job: SamplingJob
    terms: dict[str, Array]
    """Each term's draws, as chain by draw."""
    positions: Array
    convergence: Convergence
    overall: dict[str, float]
    """The rows of `results.diagnostics` that concern the information criteria, by statistic."""

    @property
    def criteria(self) -> dict[str, float]:
        """The information criteria by name."""
        mean = self.overall["mean_deviance"]
        return {
            "dic": mean + self.overall["p_d"],
            "dic_variance": mean + self.overall["p_v"],
            "looic": self.overall["looic"],
        }

    @property
    def converged(self) -> bool:
        return self.convergence.converged


def run_chain(piece: ChainJob) -> Chain:
    """Run one chain of NUTS, from a random start or from where it left off, and return its draws."""
    job = piece.job
    posterior, random = job.posterior(), job.random(piece.number, job.round)
    start = posterior.start(random) if piece.start is None else np.array(piece.start)
    positions, divergences = run_nuts(
        posterior.log_density,
        start,
        random,
        draws=job.draws,
        tune=job.options.tune,
        target_accept=job.target_accept,
    )
    deviance = np.array([-2 * posterior.pointwise(position).sum() for position in positions])
    return Chain(
        terms=posterior.terms(positions, random),
        deviance=deviance,
        divergences=divergences,
        positions=positions[thinning_indices(job.draws, POSITIONS_KEPT)],
    )


def _leave_one_out(posterior: Posterior, positions: Array) -> tuple[Array, Array]:
    """Return each count's leave-one-out log density by PSIS, and its Pareto k."""
    pointwise = np.empty((len(posterior.data.count), len(positions)))
    for draw, position in enumerate(positions):
        pointwise[:, draw] = posterior.pointwise(position)
    densities, pareto_ks = [], []
    for start in range(0, len(pointwise), COUNTS_AT_ONCE):
        some = pointwise[start : start + COUNTS_AT_ONCE]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            log_weights, pareto_k = import_libraries()[0].psislw(-some)
        densities.append(special.logsumexp(log_weights + some, axis=1))
        pareto_ks.append(pareto_k)
    return np.concatenate(densities), np.concatenate(pareto_ks)


def summarise_chains(piece: SummaryJob) -> ChainSummary:
    """Combine a configuration's chains, and compute their diagnostics and information criteria."""
    job, chains = piece.job, piece.chains
    terms = {name: np.array([chain.terms[name] for chain in chains]) for name in chains[0].terms}
    convergence = judge_chains(terms, sum(chain.divergences for chain in chains))
    deviance = np.concatenate([chain.deviance for chain in chains])
    positions = np.concatenate([chain.positions for chain in chains])
    left_out, pareto_k = _leave_one_out(job.posterior(), positions)
    overall = {
        "mean_deviance": deviance.mean(),
        "p_d": deviance.mean() - job.posterior().deviance_at_mean(positions),
        "p_v": deviance.var(ddof=1) / 2,
        "looic": -2 * left_out.sum(),
        "looic_std_error": 2 * np.sqrt(len(left_out) * left_out.var()),
        "pareto_k_above_0.7": int((pareto_k > 0.7).sum()),
    }
    return ChainSummary(
        job=job, terms=terms, positions=positions, convergence=convergence, overall=overall
    )
