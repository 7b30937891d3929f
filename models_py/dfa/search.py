"""Fits every candidate, each from scratch and from its fitted neighbours.

A piece of work is all the models of one set of covariates. Smaller sets go first, so that a model
can start from each one nested in it and never scores below any. A piece's random draws depend only
on the seed and its covariates, so the result is the same however the pieces are shared out.
"""

import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations, groupby
from typing import NamedTuple

import numpy as np

from models_py.dfa.error_structures import COLLAPSED_VARIANCE, SIMPLEST_FIRST, ErrorStructure
from models_py.dfa.likelihood import Likelihood, Solution, Spec, unpack
from models_py.dfa.panel import Panel
from models_py.interface import Array, Spread


class StoppingRule(NamedTuple):
    """When the optimiser stops: at this remaining gain, or after this many steps."""

    tolerance: float
    max_steps: int


ROUGH = StoppingRule(tolerance=1e-3, max_steps=150)
"""Every start is optimised roughly."""
FINE = StoppingRule(tolerance=1e-7, max_steps=3000)
REFINE_WITHIN = 0.5
"""A rough fit is refined only if its log-likelihood is within this of the best."""
MIN_START_VARIANCE = 0.05
"""A start taken from a neighbour has its variances raised by about this, so that none is zero."""


@dataclass(frozen=True)
class SearchJob:
    """All the models that share one set of covariates, as one piece of work."""

    y: Array
    d: Array
    step: int
    regions: tuple[str, ...]
    covariates: tuple[str, ...]
    trends: tuple[int, ...]
    errors: tuple[str, ...]
    starts: int
    seed: int
    smaller: Sequence[Solution]
    """The fits with one covariate fewer."""


class Structures(NamedTuple):
    """All the error structures, for one set of stocks."""

    by_name: dict[str, ErrorStructure]
    nested_pairs: set[tuple[str, str]]
    """The pairs of names in which the first structure contains the second."""


@lru_cache(maxsize=8)
def build_structures(regions: tuple[str, ...]) -> Structures:
    """Return every error structure for stocks in these regions, and which contain which."""
    errors = {name: ErrorStructure(name, regions) for name in SIMPLEST_FIRST}
    pairs = {(a, b) for a in errors for b in errors if a != b and errors[a].contains(errors[b])}
    return Structures(by_name=errors, nested_pairs=pairs)


def search(
    panel: Panel,
    sets: Iterable[tuple[str, ...]],
    trends: Sequence[int],
    errors: Sequence[str],
    starts: int,
    seed: int,
    spread: Spread,
    known: Sequence[Solution] = (),
) -> list[Solution]:
    """Fit every combination of covariate set, number of trends and error structure; return a fit of each.

    `sets` must be in order of size. `starts` is the number of random starts per model, which is
    multiplied for sets of under two covariates. `known` are earlier fits on this panel to start
    from, and are not returned.
    """
    found: list[Solution] = []
    past = np.s_[..., : panel.n_fitted]
    for size, wave in groupby(sets, key=len):
        by_set: dict[frozenset[str], list[Solution]] = {}
        for solution in (*known, *found):
            by_set.setdefault(frozenset(solution.spec.covariates), []).append(solution)
        jobs = [
            SearchJob(
                y=panel.y[past],
                d=panel.d(names)[past],
                step=panel.step,
                regions=tuple(panel.regions),
                covariates=names,
                trends=tuple(sorted(trends)),
                errors=tuple(name for name in SIMPLEST_FIRST if name in errors),
                # The few small sets lead to all the others, so they are searched harder.
                starts=starts * {0: 6, 1: 2}.get(size, 1),
                seed=seed,
                smaller=[s for name in names for s in by_set.get(frozenset(names) - {name}, ())],
            )
            for names in wave
        ]
        found += [
            solution for solutions in spread(fit_covariate_set, jobs) for solution in solutions
        ]
    return found


def list_subsets(names: Sequence[str], max_size: int) -> list[tuple[str, ...]]:
    """Return every subset of up to `max_size` names, from the empty one upwards."""
    return [chosen for size in range(max_size + 1) for chosen in combinations(names, size)]


def fit_covariate_set(job: SearchJob) -> list[Solution]:
    """Fit all the models of one set of covariates, and return the best fit of each."""
    return _CovariateSetSearch(job).run()


class _CovariateSetSearch:
    """Keeps the best fit so far of each model, while the models start from each other's fits."""

    def __init__(self, job: SearchJob) -> None:
        self.job = job
        self.errors, self.contains = build_structures(job.regions)
        self.random = np.random.default_rng([job.seed, zlib.crc32(repr(job.covariates).encode())])
        specs = [Spec(m, name, job.covariates) for m in job.trends for name in job.errors]
        self.models = {
            spec: Likelihood(spec, y=job.y, d=job.d, errors=self.errors[spec.errors], step=job.step)
            for spec in specs
        }
        self.best: dict[Spec, Solution] = {}

    def run(self) -> list[Solution]:
        """Fit each model from random starts, then from richer models, then from any better nested one.

        Returns the best fit of each.
        """
        for spec, model in self.models.items():
            # Without trends the model is a regression, which has one peak.
            fresh = [self._draw_start(model) for _ in range(self.job.starts if spec.trends else 1)]
            self._improve_from(
                model,
                fresh
                + [
                    self._start_from_neighbour(near, model, perturb=True)
                    for near in self._find_nested(spec)
                ],
            )
        # A richer model may have found a peak that a simpler one has too.
        for spec, model in reversed(self.models.items()):
            richer = [
                s
                for s in self.best.values()
                if spec.trends and self._is_one_step_richer(s.spec, spec)
            ]
            self._improve_from(
                model, [self._start_from_neighbour(near, model, perturb=True) for near in richer]
            )
        for spec, model in self.models.items():
            log_likelihood = self.best[spec].log_likelihood
            above = [
                near for near in self._find_nested(spec) if near.log_likelihood > log_likelihood
            ]
            self._improve_from(
                model,
                [
                    self._start_from_neighbour(near, model, perturb)
                    for near in above
                    for perturb in (True, False)
                ],
            )
        return [self._flag_singular(self.best[spec]) for spec in self.models]

    def _is_one_step_richer(self, rich: Spec, plain: Spec) -> bool:
        """Return whether `rich` is the next model up from `plain`, in trends or in error structure."""
        if rich.errors == plain.errors:
            return rich.trends == min((m for m in self.job.trends if m > plain.trends), default=0)
        pair = rich.errors, plain.errors
        between = any({(pair[0], e), (e, pair[1])} <= self.contains for e in self.job.errors)
        return rich.trends == plain.trends and pair in self.contains and not between

    def _find_nested(self, spec: Spec) -> list[Solution]:
        """Return the fits of the models that are one step simpler than this one."""
        fewer = [s for s in self.job.smaller if s.spec[:2] == spec[:2]]
        return fewer + [s for s in self.best.values() if self._is_one_step_richer(spec, s.spec)]

    def _draw_start(self, model: Likelihood) -> Array:
        """Draw random starting parameters."""
        z = self.random.normal(0, self.random.uniform(0.1, 0.4), (model.n, model.spec.trends))
        d = self.random.normal(0, 0.15, (model.n, len(model.spec.covariates)))
        return model.pack(z, d, np.diag(self.random.uniform(0.1, 1, model.n)))

    def _start_from_neighbour(self, neighbour: Solution, model: Likelihood, perturb: bool) -> Array:
        """Return a neighbouring model's fit as starting parameters for this model.

        `perturb` lifts the variances off zero, and gives any new trend small random loadings.
        Without it, a nested model's fit keeps its likelihood.
        """
        z, d, r = unpack(neighbour.spec, self.errors[neighbour.spec.errors], neighbour.theta)
        extra = model.spec.trends - neighbour.spec.trends
        if extra < 0:
            z = z @ np.linalg.svd(z, full_matrices=False)[2][: model.spec.trends].T
        elif extra:
            z = np.hstack([z, self.random.normal(0, 0.1 * perturb, (model.n, extra))])
        effects = np.zeros((model.n, len(model.spec.covariates)))
        effects[:, [model.spec.covariates.index(name) for name in neighbour.spec.covariates]] = d
        return model.pack(z, effects, r, MIN_START_VARIANCE * perturb)

    def _improve_from(self, model: Likelihood, starts: list[Array]) -> None:
        """Optimise roughly from each start, refine the promising results, and keep the best.

        `self.best` is updated only if that beats the model's best fit so far.
        """
        rough = sorted(
            (model.maximise(start, *ROUGH) for start in starts), key=lambda s: -s.log_likelihood
        )
        last = np.inf
        for attempt in rough:
            best = self.best.get(model.spec)
            if best and attempt.log_likelihood < best.log_likelihood - REFINE_WITHIN:
                break
            # Fits whose likelihoods are almost equal are taken to be at the same maximum.
            is_known = best and -1e-9 < best.log_likelihood - attempt.log_likelihood < 0.02
            if (not is_known and last - attempt.log_likelihood > 0.02) or not best:
                finished, last = model.maximise(attempt.theta, *FINE), attempt.log_likelihood
                if not best or finished.log_likelihood > best.log_likelihood:
                    self.best[model.spec] = finished

    def _flag_singular(self, solution: Solution) -> Solution:
        """Return the solution, marked as not converged if its likelihood has no maximum.

        That is when an unconstrained R has become singular, and too few years have data for every
        stock.
        """
        errors = self.errors[solution.spec.errors]
        if errors.is_dense:
            r = unpack(solution.spec, errors, solution.theta)[2]
            too_few = np.isfinite(self.job.y).all(axis=0).sum() <= errors.n + len(self.job.d)
            if too_few and np.linalg.eigvalsh(r)[0] < COLLAPSED_VARIANCE:
                return Solution(
                    solution.spec, solution.log_likelihood, solution.theta, converged=False
                )
        return solution
