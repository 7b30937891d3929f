"""Runs chains with nutpie's NUTS, and judges them with ArviZ, for the Bayesian models."""

import ctypes
import threading
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from models_py.interface import Array
from models_py.result import Rows

MAX_R_HAT, MIN_ESS, MAX_DIVERGENT = 1.01, 400, 0.005
LogDensity = Callable[[Array], tuple[float, Array]]
"""Gives the log posterior density at a position, and its gradient."""


def import_libraries() -> tuple[Any, Any]:
    """Import and return ArviZ and nutpie, without their warnings about future versions."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        import arviz
        import nutpie
    return arviz, nutpie


def _keep_thread_state(caller: int) -> None:
    """Make CPython keep its state for the sampler's thread, unless this is the thread `caller`.

    Otherwise it builds and frees that state around every gradient, which takes as long as the sampling.
    One more hold on the interpreter lock's count prevents that, and costs a few kilobytes per chain.
    """
    if threading.get_ident() != caller:
        ctypes.pythonapi.PyGILState_Ensure()


def run_nuts(
    log_density: LogDensity,
    start: Array,
    random: np.random.Generator,
    *,
    draws: int,
    tune: int,
    target_accept: float,
) -> tuple[Array, int]:
    """Run one chain, and return its positions as draw by coordinate, and how many draws diverged.

    Raises ValueError if the density is not finite at `start`, where nutpie could end the process.
    """
    nutpie, size = import_libraries()[1], len(start)
    log_p, gradient = log_density(start)  # Compiles here, and not on the sampler's thread.
    if not np.isfinite([log_p, *gradient]).all():
        raise ValueError(
            "The sampler cannot start, since the data are impossible under the priors."
        )
    caller = threading.get_ident()

    def begin_chain() -> LogDensity:
        _keep_thread_state(caller)
        return log_density

    model = nutpie.compiled_pyfunc.from_pyfunc(
        size,
        begin_chain,
        lambda *_: lambda x: {"x": x.copy()},
        [np.dtype(float)],
        [(size,)],
        ["x"],
        make_initial_point_fn=lambda _: start,
    )
    trace = nutpie.sample(
        model,
        draws=draws,
        tune=tune,
        chains=1,
        cores=1,
        seed=int(random.integers(2**62)),
        progress_bar=False,
        save_warmup=False,
        target_accept=target_accept,
        maxdepth=8,
    )
    return trace.posterior["x"].to_numpy()[0], int(trace.sample_stats["diverging"].sum())


@dataclass(frozen=True)
class Convergence:
    """How well some chains have mixed."""

    by_term: dict[str, dict[str, float]]
    """Each term's rows of `results.diagnostics`, by statistic."""
    draws: int
    """In all the chains together."""
    divergences: int

    @property
    def r_hat(self) -> float:
        """The largest R-hat of any term."""
        return float(np.max([statistics["r_hat"] for statistics in self.by_term.values()]))

    @property
    def ess(self) -> float:
        """The smallest effective sample size of any term, in the bulk or the tails."""
        return float(np.min([[s["ess_bulk"], s["ess_tail"]] for s in self.by_term.values()]))

    @property
    def has_diverged(self) -> bool:
        """Whether too many of the draws diverged."""
        return self.divergences > MAX_DIVERGENT * self.draws

    @property
    def converged(self) -> bool:
        """Whether R-hat, the effective sample size and the divergences are all within their limits."""
        return self.r_hat <= MAX_R_HAT and self.ess >= MIN_ESS and not self.has_diverged

    @property
    def problem(self) -> str | None:
        """Why the chains have not converged and what to do; None if they have."""
        if self.converged:
            return None
        return (
            f"Not converged: R-hat reaches {self.r_hat:.3f}, the smallest effective size is "
            f"{self.ess:.0f}, and {self.divergences / self.draws:.2%} of draws diverged. The limits "
            f"are {MAX_R_HAT}, {MIN_ESS} and {MAX_DIVERGENT:.1%}. Raise max_draws, or narrow the priors."
        )

    def report(self, rows: Rows) -> None:
        """Add the diagnostics of each term, and the numbers of draws and divergences."""
        for term, statistics in self.by_term.items():
            rows.diagnostic(list(statistics), list(statistics.values()), term)
        rows.diagnostic(["draws", "divergences"], [self.draws, self.divergences])


def judge_chains(terms: Mapping[str, Array], divergences: int) -> Convergence:
    """Compute the diagnostics of each term, whose draws are given as chain by draw."""
    arviz = import_libraries()[0]
    by_term = {
        name: {
            "r_hat": float(arviz.rhat(draws)),
            "ess_bulk": float(arviz.ess(draws, method="bulk")),
            "ess_tail": float(arviz.ess(draws, method="tail")),
        }
        for name, draws in terms.items()
    }
    return Convergence(by_term, next(iter(terms.values())).size, divergences)


def thinning_indices(size: int, max_kept: int) -> Array:
    """Return up to `max_kept` evenly spaced indices into a sequence of this size."""
    return np.linspace(0, size - 1, min(size, max_kept)).astype(int)


def report_draws(rows: Rows, term: str, draws: Array, chains: int, kept: int) -> None:
    """Add up to `kept` draws per chain to `results.draws`. `draws` holds the chains one after another."""
    for chain, chain_draws in enumerate(draws.reshape(chains, -1), 1):
        values = chain_draws[thinning_indices(len(chain_draws), kept)]
        rows.add("draws", term=term, chain=chain, draw=range(1, len(values) + 1), value=values)
