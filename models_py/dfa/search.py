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

import numpy as np

from models_py.dfa.errors import COLLAPSED, SIMPLEST_FIRST, Errors
from models_py.dfa.likelihood import Likelihood, Solution, Spec, unpack
from models_py.dfa.panel import Panel
from models_py.interface import Array, Spread

ROUGH = (1e-3, 150)
FINE = (1e-7, 3000)
"""Every start climbs roughly; only those that end near the best are finished."""
NEAR = 0.5
LIFT = 0.05


@dataclass(frozen=True)
class Piece:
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


@lru_cache(maxsize=8)
def structures(regions: tuple[str, ...]) -> tuple[dict[str, Errors], set[tuple[str, str]]]:
    """The error structures, and the pairs of which the first contains the second."""
    errors = {name: Errors(name, regions) for name in SIMPLEST_FIRST}
    return errors, {
        (a, b) for a in errors for b in errors if a != b and errors[a].contains(errors[b])
    }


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
    """`sets` are in order of size. `known` are earlier fits on this panel to start from."""
    found: list[Solution] = []
    past = np.s_[..., : panel.n_fitted]
    for size, wave in groupby(sets, key=len):
        by_set: dict[frozenset[str], list[Solution]] = {}
        for solution in (*known, *found):
            by_set.setdefault(frozenset(solution.spec.covariates), []).append(solution)
        pieces = [
            Piece(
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
        found += [solution for solutions in spread(fit_piece, pieces) for solution in solutions]
    return found


def subsets(names: Sequence[str], most: int) -> list[tuple[str, ...]]:
    return [chosen for size in range(most + 1) for chosen in combinations(names, size)]


def fit_piece(piece: Piece) -> list[Solution]:
    return _PieceSearch(piece).run()


class _PieceSearch:
    def __init__(self, piece: Piece) -> None:
        self.piece = piece
        self.errors, self.contains = structures(piece.regions)
        self.random = np.random.default_rng(
            [piece.seed, zlib.crc32(repr(piece.covariates).encode())]
        )
        specs = [Spec(m, name, piece.covariates) for m in piece.trends for name in piece.errors]
        self.models = {
            spec: Likelihood(spec, piece.y, piece.d, self.errors[spec.errors], piece.step)
            for spec in specs
        }
        self.best: dict[Spec, Solution] = {}

    def run(self) -> list[Solution]:
        for spec, model in self.models.items():
            # Without trends the model is a regression, which has one peak.
            fresh = [self._fresh(model) for _ in range(self.piece.starts if spec.trends else 1)]
            self._try(
                model, fresh + [self._moved(near, model, shake=True) for near in self._nested(spec)]
            )
        # A richer model may have found a peak that a simpler one has too.
        for spec, model in reversed(self.models.items()):
            richer = [
                s for s in self.best.values() if spec.trends and self._is_next_above(s.spec, spec)
            ]
            self._try(model, [self._moved(near, model, shake=True) for near in richer])
        for spec, model in self.models.items():
            height = self.best[spec].log_likelihood
            above = [near for near in self._nested(spec) if near.log_likelihood > height]
            self._try(
                model,
                [self._moved(near, model, shake) for near in above for shake in (True, False)],
            )
        return [self._judged(self.best[spec]) for spec in self.models]

    def _is_next_above(self, rich: Spec, plain: Spec) -> bool:
        if rich.errors == plain.errors:
            return rich.trends == min((m for m in self.piece.trends if m > plain.trends), default=0)
        pair = rich.errors, plain.errors
        between = any({(pair[0], e), (e, pair[1])} <= self.contains for e in self.piece.errors)
        return rich.trends == plain.trends and pair in self.contains and not between

    def _nested(self, spec: Spec) -> list[Solution]:
        fewer = [s for s in self.piece.smaller if s.spec[:2] == spec[:2]]
        return fewer + [s for s in self.best.values() if self._is_next_above(spec, s.spec)]

    def _fresh(self, model: Likelihood) -> Array:
        z = self.random.normal(0, self.random.uniform(0.1, 0.4), (model.n, model.spec.trends))
        d = self.random.normal(0, 0.15, (model.n, len(model.spec.covariates)))
        return model.pack(z, d, np.diag(self.random.uniform(0.1, 1, model.n)))

    def _moved(self, near: Solution, model: Likelihood, shake: bool) -> Array:
        """A neighbour's fit as this model's parameters. Unshaken, a nested one keeps its likelihood."""
        z, d, r = unpack(near.spec, self.errors[near.spec.errors], near.theta)
        extra = model.spec.trends - near.spec.trends
        if extra < 0:
            z = z @ np.linalg.svd(z, full_matrices=False)[2][: model.spec.trends].T
        elif extra:
            z = np.hstack([z, self.random.normal(0, 0.1 * shake, (model.n, extra))])
        effects = np.zeros((model.n, len(model.spec.covariates)))
        effects[:, [model.spec.covariates.index(name) for name in near.spec.covariates]] = d
        return model.pack(z, effects, r, LIFT * shake)

    def _try(self, model: Likelihood, starts: list[Array]) -> None:
        rough = sorted(
            (model.climb(start, *ROUGH) for start in starts), key=lambda s: -s.log_likelihood
        )
        last = np.inf
        for attempt in rough:
            best = self.best.get(model.spec)
            if best and attempt.log_likelihood < best.log_likelihood - NEAR:
                break
            # Climbs that end within a hair of each other are on one peak.
            is_known = best and -1e-9 < best.log_likelihood - attempt.log_likelihood < 0.02
            if (not is_known and last - attempt.log_likelihood > 0.02) or not best:
                finished, last = model.climb(attempt.theta, *FINE), attempt.log_likelihood
                if not best or finished.log_likelihood > best.log_likelihood:
                    self.best[model.spec] = finished

    def _judged(self, solution: Solution) -> Solution:
        """An unconstrained R can be made singular, and its likelihood then has no peak at all."""
        errors = self.errors[solution.spec.errors]
        if errors.is_dense:
            r = unpack(solution.spec, errors, solution.theta)[2]
            too_few = np.isfinite(self.piece.y).all(axis=0).sum() <= errors.n + len(self.piece.d)
            if too_few and np.linalg.eigvalsh(r)[0] < COLLAPSED:
                return Solution(solution.spec, solution.log_likelihood, solution.theta, False)
        return solution
