"""Runs chains with nutpie's NUTS, and judges them with ArviZ. These run in the workers."""

import warnings
import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from models_py.interface import Array
from models_py.juvenile_survival.observations import Observations
from models_py.juvenile_survival.options import Options
from models_py.juvenile_survival.posterior import Configuration, Posterior

MAX_R_HAT, MIN_ESS, MAX_DIVERGENT = 1.01, 400, 0.005
POSITIONS_KEPT = 250
COUNTS_AT_ONCE = 200
"""PSIS makes several copies of what it is given, which would set the peak of memory."""


@dataclass(frozen=True)
class Job:
    data: Observations
    configuration: Configuration
    options: Options
    draws: int
    target_accept: float
    round: int = 0

    def random(self, *stream: int) -> np.random.Generator:
        return self.options.random(zlib.crc32(self.configuration.label.encode()), *stream)

    def posterior(self) -> Posterior:
        return Posterior(self.data, self.configuration, self.options.priors)


@dataclass(frozen=True)
class Chain:
    terms: dict[str, Array]
    deviance: Array
    divergences: int
    positions: Array
    """Thinned."""

    def joined(self, later: "Chain") -> "Chain":
        positions = np.concatenate([self.positions, later.positions])
        return Chain(
            {name: np.concatenate([own, later.terms[name]]) for name, own in self.terms.items()},
            np.concatenate([self.deviance, later.deviance]),
            self.divergences + later.divergences,
            positions[thinned(len(positions), POSITIONS_KEPT)],
        )


@dataclass(frozen=True)
class Summary:
    job: Job
    terms: dict[str, Array]
    """Chain by draw."""
    positions: Array
    by_term: dict[str, dict[str, float]]
    overall: dict[str, float]

    @property
    def criteria(self) -> dict[str, float]:
        mean = self.overall["mean_deviance"]
        return {
            "dic": mean + self.overall["p_d"],
            "dic_variance": mean + self.overall["p_v"],
            "looic": self.overall["looic"],
        }

    @property
    def r_hat(self) -> float:
        return float(np.max([own["r_hat"] for own in self.by_term.values()]))

    @property
    def ess(self) -> float:
        return float(
            np.min([min(own["ess_bulk"], own["ess_tail"]) for own in self.by_term.values()])
        )

    @property
    def divergent_share(self) -> float:
        return self.overall["divergences"] / self.overall["draws"]

    @property
    def converged(self) -> bool:
        return (
            self.r_hat <= MAX_R_HAT
            and self.ess >= MIN_ESS
            and self.divergent_share <= MAX_DIVERGENT
        )


def thinned(size: int, most: int) -> Array:
    return np.linspace(0, size - 1, min(size, most)).astype(int)


def _libraries() -> tuple[Any, Any]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        import arviz
        import nutpie
    return arviz, nutpie


def run_chain(piece: tuple[Job, int, Array | None]) -> Chain:
    """From a scattered start, or from where the chain left off."""
    (job, number, last), nutpie = piece, _libraries()[1]
    posterior, random = job.posterior(), job.random(number, job.round)
    start = posterior.start(random) if last is None else np.array(last)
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
        posterior.terms(positions, random),
        deviance,
        divergences,
        positions[thinned(job.draws, POSITIONS_KEPT)],
    )


def _leave_one_out(posterior: Posterior, positions: Array) -> tuple[Array, Array]:
    """Each count's log density when it is left out, by PSIS, and its Pareto k."""
    pointwise = np.empty((len(posterior.data.count), len(positions)))
    for draw, position in enumerate(positions):
        pointwise[:, draw] = posterior.pointwise(position)
    densities, pareto_ks = [], []
    for start in range(0, len(pointwise), COUNTS_AT_ONCE):
        some = pointwise[start : start + COUNTS_AT_ONCE]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            log_weights, pareto_k = _libraries()[0].psislw(-some)
        densities.append(special.logsumexp(log_weights + some, axis=1))
        pareto_ks.append(pareto_k)
    return np.concatenate(densities), np.concatenate(pareto_ks)


def summarise(piece: tuple[Job, list[Chain]]) -> Summary:
    (job, chains), arviz = piece, _libraries()[0]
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
    return Summary(job, terms, positions, by_term, overall)
