"""Least squares on log counts, from many starts at once."""

from dataclasses import dataclass

import numpy as np

from models_py.interface import Array
from models_py.recolonization.projection import Projection
from models_py.statistics import gaussian_log_likelihood

FINALISTS = 12


@dataclass(frozen=True)
class Optimum:
    projection: Projection
    x: Array
    squares: float
    converged: bool
    n_agreeing: int
    """Finalists that ended on this peak."""

    @property
    def log_likelihood(self) -> float:
        return gaussian_log_likelihood(self.squares, len(self.projection.river.counts))


def descend(
    projection: Projection, starts: Array, targets: Array, steps: int, tolerance: float
) -> tuple[Array, Array, Array]:
    """Levenberg-Marquardt within bounds, on every row together. No row ever gets worse.

    SciPy's solver takes one start at a time, and would spend its time in Python's loop over years.
    Returns the parameters, their sums of squares, and which rows settled.
    """
    lower, upper = projection.lower, projection.upper
    x = np.clip(starts, lower, upper)
    targets = np.broadcast_to(targets, (len(x), targets.shape[-1]))
    damping, calm, identity = np.full(len(x), 1.0), np.zeros(len(x), int), np.eye(x.shape[1])
    with np.errstate(all="ignore"):
        squares = np.nan_to_num(
            ((targets - projection.log_counts(x)[0]) ** 2).sum(axis=1), nan=np.inf
        )
        for _ in range(steps):
            if not len(rows := np.flatnonzero(calm < 3)):
                break
            predicted, slopes = projection.log_counts(x[rows], with_slopes=True)
            slopes = np.clip(np.nan_to_num(slopes), -1e5, 1e5)
            pull = ((targets[rows] - predicted)[:, None] @ slopes)[:, 0]
            is_free = ~((x[rows] <= lower) & (pull < 0) | (x[rows] >= upper) & (pull > 0))
            slopes *= is_free[:, None]
            curvature = slopes.transpose(0, 2, 1) @ slopes
            # A bold step and a wary one are tried together, which costs little more than one.
            dampings = damping[rows] * np.array([[0.2], [5.0]])
            ridge = dampings[..., None] + 1e-12 * np.diagonal(curvature, axis1=1, axis2=2)
            step = np.linalg.solve(
                curvature + ridge[..., None] * identity, np.nan_to_num(pull * is_free)[..., None]
            )
            trials = np.clip(x[rows] + step[..., 0], lower, upper)
            reached = projection.log_counts(trials.reshape(-1, x.shape[1]))[0].reshape(
                2, len(rows), -1
            )
            losses = np.nan_to_num(((targets[rows] - reached) ** 2).sum(axis=2), nan=np.inf)
            pick = losses.argmin(axis=0), np.arange(len(rows))
            gain = 1 - losses[pick] / squares[rows]
            better = gain > 0
            x[rows[better]], squares[rows[better]] = trials[pick][better], losses[pick][better]
            damping[rows] = np.clip(
                np.where(better, dampings[pick], 100 * damping[rows]), 1e-9, 1e12
            )
            calm[rows] = np.where(
                gain > tolerance, 0, calm[rows] + (better | (damping[rows] > 1e6))
            )
    return x, squares, calm >= 3


def _random_starts(projection: Projection, random: np.random.Generator, size: int) -> Array:
    river, at = projection.river, projection.at
    n = len(river.names)
    x = np.zeros((size, len(projection.lower)))
    shared = np.where(
        river.count_of > 0, (river.counts / river.count_of.sum(axis=1))[:, None], np.nan
    )
    earliest = np.array(
        [own[np.isfinite(own)][0] for own in shared[np.argsort(river.count_year, kind="stable")].T]
    )
    x[:, at["initial"]] = np.tile(np.log(earliest), river.n_lines) + random.normal(
        0, 1.5, (size, n * river.n_lines)
    )
    x[:, at["ln_alpha"]] = -np.log(river.survival).mean() + random.uniform(-0.3, 1.5, (size, n))
    x[:, at["crowding"]] = random.uniform(0, 2, (size, n))
    return _with_random_dispersal(projection, x, random)


def _with_random_dispersal(projection: Projection, x: Array, random: np.random.Generator) -> Array:
    at = projection.at
    x[:, at["straying"]] = random.random(x[:, at["straying"]].shape) ** 3
    x[:, at["decay"]] = random.random(x[:, at["decay"]].shape)
    x[:, at["ln_attraction"]] = random.normal(0, 2.5, x[:, at["ln_attraction"]].shape)
    return x


def optimise(job: tuple[Projection, list[Optimum]]) -> Optimum:
    """From random starts and from the fits nested in this one, so that it cannot score below them."""
    projection, nested = job
    options, targets = projection.options, np.log(projection.river.counts)
    random = options.random(*projection.effects)
    starts = [_random_starts(projection, random, options.starts)]
    for near in nested:
        starts.append(projection.adopt(near.projection, near.x[None]))
        if projection.effects.dispersal:
            starts.append(
                _with_random_dispersal(
                    projection, np.repeat(starts[-1], options.starts // 3, 0), random
                )
            )
    x, squares = _winnow(projection, np.concatenate(starts), targets)
    # Neighbouring peaks differ in one population's history, so each is drawn again in turn.
    peak = x[np.argmin(squares)]
    hops = np.vstack([_redrawn(projection, peak, random), _without_limits(projection, peak)])
    x, squares = map(
        np.concatenate, zip((x, squares), _winnow(projection, hops, targets), strict=True)
    )
    best, near = int(np.argmin(squares)), np.exp(0.1 / len(targets))
    final, least, settled = descend(projection, x[[best]], targets, 300, 1e-7)
    converged = bool(settled[0] or squares[best] < least[0] * near)
    return Optimum(
        projection, final[0], float(least[0]), converged, int((squares < least[0] * near).sum())
    )


def _winnow(projection: Projection, starts: Array, targets: Array) -> tuple[Array, Array]:
    x, squares, _ = descend(projection, starts, targets, 45, 1e-4)
    return descend(projection, x[np.argsort(squares)[:FINALISTS]], targets, 100, 1e-6)[:2]


def _redrawn(projection: Projection, x: Array, random: np.random.Generator) -> Array:
    n, size = len(projection.river.names), projection.options.starts
    fresh = _random_starts(projection, random, size)
    fresh[:, projection.at["initial"]] += random.normal(0, 2, (size, n * projection.river.n_lines))
    position = np.arange(len(x))
    is_own = (position < projection.at["crowding"].stop) & (
        position % n == np.arange(size)[:, None] % n
    )
    return np.where(is_own, fresh, x)


def _without_limits(projection: Projection, x: Array) -> Array:
    """Each population in turn on the exponential trend of its own counts.

    That peak is narrow, since any error in alpha compounds, and random starts often miss it.
    """
    river, at = projection.river, projection.at
    n, starts = len(river.names), []
    generations = (river.years - river.years[0]) // projection.options.generation + 1
    log_survival = np.log(river.survival).mean()
    for j in range(n):
        own = (river.count_of[:, j] > 0) & (river.count_of.sum(axis=1) == 1)
        elapsed = generations[river.count_year[own]]
        if len(set(elapsed)) > 1:
            growth, log_initial = np.polyfit(elapsed, np.log(river.counts[own]), 1)
            start = x.copy()
            start[at["initial"]][j::n] = log_initial
            start[at["ln_alpha"]][j] = growth - log_survival
            start[at["crowding"]][j] = 0
            starts.append(start)
    return np.reshape(starts, (-1, len(x)))


def resample(job: tuple[Optimum, int, int]) -> Array:
    """Parametric bootstrap. Sigma is corrected for the parameters fitted, and is itself uncertain."""
    optimum, stream, size = job
    projection, n = optimum.projection, len(optimum.projection.river.counts)
    random = projection.options.random(9, stream)
    sigma = np.sqrt(optimum.squares / random.chisquare(n - len(optimum.x), (size, 1)))
    targets = projection.log_counts(optimum.x[None])[0] + sigma * random.standard_normal((size, n))
    return descend(projection, np.tile(optimum.x, (size, 1)), targets, 100, 1e-5)[0]
