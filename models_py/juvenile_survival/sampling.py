"""Runs chains with nutpie's NUTS, and judges them with ArviZ. These run in the workers."""

import warnings
import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from models_py.interface import Array
from models_py.juvenile_survival.observations import JuvenileCounts
from models_py.juvenile_survival.options import Options
from models_py.juvenile_survival.posterior import Configuration, Posterior

MAX_R_HAT, MIN_ESS, MAX_DIVERGENT = 1.01, 400, 0.005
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
    by_term: dict[str, dict[str, float]]
    """Each term's rows of `results.diagnostics`, by statistic."""
    overall: dict[str, float]
    """The rows of `results.diagnostics` that concern the whole configuration, by statistic."""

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
    def r_hat(self) -> float:
        """The largest R-hat of any term."""
        return float(np.max([statistics["r_hat"] for statistics in self.by_term.values()]))

    @property
    def ess(self) -> float:
        """The smallest effective sample size of any term, in the bulk or the tails."""
        return float(
            np.min(
                [
                    min(statistics["ess_bulk"], statistics["ess_tail"])
                    for statistics in self.by_term.values()
                ]
            )
        )

    @property
    def divergent_share(self) -> float:
        return self.overall["divergences"] / self.overall["draws"]

    @property
    def converged(self) -> bool:
        """Whether R-hat, the effective sample size and the divergences are all within their limits."""
        return (
            self.r_hat <= MAX_R_HAT
            and self.ess >= MIN_ESS
            and self.divergent_share <= MAX_DIVERGENT
        )


def thinning_indices(size: int, max_kept: int) -> Array:
    """Return up to `max_kept` evenly spaced indices into a sequence of this size."""
    return np.linspace(0, size - 1, min(size, max_kept)).astype(int)


def _import_libraries() -> tuple[Any, Any]:
    """Import and return ArviZ and nutpie, without their warnings about future versions."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        import arviz
        import nutpie
    return arviz, nutpie


def run_chain(piece: ChainJob) -> Chain:
    """Run one chain of NUTS, from a random start or from where it left off, and return its draws."""
    job, nutpie = piece.job, _import_libraries()[1]
    posterior, random = job.posterior(), job.random(piece.number, job.round)
    start = posterior.start(random) if piece.start is None else np.array(piece.start)
    posterior.log_density(start)  # Compiles here, and not on the sampler's thread.
    model = nutpie.compiled_pyfunc.from_pyfunc(
        posterior.size,
        lambda: posterior.log_density,
        lambda *_: lambda x: {"x": x.copy()},
        [np.dtype(float)],
        [(posterior.size,)],
        ["x"],
        make_initial_point_fn=lambda _: start,
    )
    trace = nutpie.sample(
        model,
        draws=job.draws,
        tune=job.options.tune,
        chains=1,
        cores=1,
        seed=int(random.integers(2**62)),
        progress_bar=False,
        save_warmup=False,
        target_accept=job.target_accept,
        maxdepth=8,
    )
    positions = trace.posterior["x"].to_numpy()[0]
    deviance = np.array([-2 * posterior.pointwise(position).sum() for position in positions])
    divergences = int(trace.sample_stats["diverging"].sum())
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
            log_weights, pareto_k = _import_libraries()[0].psislw(-some)
        densities.append(special.logsumexp(log_weights + some, axis=1))
        pareto_ks.append(pareto_k)
    return np.concatenate(densities), np.concatenate(pareto_ks)


def summarise_chains(piece: SummaryJob) -> ChainSummary:
    """Combine a configuration's chains, and compute their diagnostics and information criteria."""
    job, chains, arviz = piece.job, piece.chains, _import_libraries()[0]
    terms = {name: np.array([chain.terms[name] for chain in chains]) for name in chains[0].terms}
    by_term = {
        name: {
            "r_hat": float(arviz.rhat(draws)),
            "ess_bulk": float(arviz.ess(draws, method="bulk")),
            "ess_tail": float(arviz.ess(draws, method="tail")),
        }
        for name, draws in terms.items()
    }
    deviance = np.concatenate([chain.deviance for chain in chains])
    positions = np.concatenate([chain.positions for chain in chains])
    left_out, pareto_k = _leave_one_out(job.posterior(), positions)
    overall = {
        "draws": len(deviance),
        "divergences": sum(chain.divergences for chain in chains),
        "mean_deviance": deviance.mean(),
        "p_d": deviance.mean() - job.posterior().deviance_at_mean(positions),
        "p_v": deviance.var(ddof=1) / 2,
        "looic": -2 * left_out.sum(),
        "looic_std_error": 2 * np.sqrt(len(left_out) * left_out.var()),
        "pareto_k_above_0.7": int((pareto_k > 0.7).sum()),
    }
    return ChainSummary(job=job, terms=terms, positions=positions, by_term=by_term, overall=overall)
