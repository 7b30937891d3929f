"""Fits a candidate by least squares on log counts, from many starts at once."""

from dataclasses import dataclass

import numpy as np

from models_py.interface import Array
from models_py.recolonization.projection import Projection
from models_py.statistics import gaussian_log_likelihood

FINALISTS = 12


@dataclass(frozen=True)
class Optimum:
    """A fitted candidate: its best parameters `x`, and their residual sum of squares."""

    projection: Projection
    x: Array
    squares: float
    converged: bool
    n_agreeing: int
    """The number of final starts that ended at this optimum."""

    @property
    def log_likelihood(self) -> float:
        return gaussian_log_likelihood(self.squares, len(self.projection.river.counts))


@dataclass(frozen=True)
class CandidateJob:
    """One candidate to fit, as one piece of work."""

    projection: Projection
    nested: list[Optimum]
    """The fits of the candidates that have one effect fewer."""


@dataclass(frozen=True)
class BootstrapJob:
    """A batch of bootstrap refits, as one piece of work."""

    optimum: Optimum
    stream: int
    """The batch's number, which selects its random draws."""
    size: int


def levenberg_marquardt(
    projection: Projection, starts: Array, targets: Array, steps: int, tolerance: float
) -> tuple[Array, Array, Array]:
    """Minimise the squared errors from `targets` within the bounds, from every start at once.

    `targets` are log counts, shared or in one row per start. Returns the parameters, their sums of
    squares, and which rows settled within `steps`, meaning that their relative gains fell below
    `tolerance`. No start ever gets worse. SciPy's solver takes one start at a time, and would spend
    its time in Python's loop over years.
    """
    lower, upper = projection.lower, projection.upper
    x = np.clip(starts, lower, upper)
    targets = np.broadcast_to(targets, (len(x), targets.shape[-1]))
    damping, n_small_gains, identity = (
        np.full(len(x), 1.0),
        np.zeros(len(x), int),
        np.eye(x.shape[1]),
    )
    with np.errstate(all="ignore"):
        squares = np.nan_to_num(
            ((targets - projection.log_counts(x)[0]) ** 2).sum(axis=1), nan=np.inf
        )
        for _ in range(steps):
            if not len(rows := np.flatnonzero(n_small_gains < 3)):
                break
            predicted, slopes = projection.log_counts(x[rows], with_slopes=True)
            slopes = np.clip(np.nan_to_num(slopes), -1e5, 1e5)
            gradient = ((targets[rows] - predicted)[:, None] @ slopes)[:, 0]
            is_free = ~((x[rows] <= lower) & (gradient < 0) | (x[rows] >= upper) & (gradient > 0))
            slopes *= is_free[:, None]
            curvature = slopes.transpose(0, 2, 1) @ slopes
            # A long step and a short one are tried together, which costs little more than one.
            dampings = damping[rows] * np.array([[0.2], [5.0]])
            ridge = dampings[..., None] + 1e-12 * np.diagonal(curvature, axis1=1, axis2=2)
            step = np.linalg.solve(
                curvature + ridge[..., None] * identity,
                np.nan_to_num(gradient * is_free)[..., None],
            )
            trials = np.clip(x[rows] + step[..., 0], lower, upper)
            trial_predictions = projection.log_counts(trials.reshape(-1, x.shape[1]))[0].reshape(
                2, len(rows), -1
            )
            losses = np.nan_to_num(
                ((targets[rows] - trial_predictions) ** 2).sum(axis=2), nan=np.inf
            )
            pick = losses.argmin(axis=0), np.arange(len(rows))
            gain = 1 - losses[pick] / squares[rows]
            better = gain > 0
            x[rows[better]], squares[rows[better]] = trials[pick][better], losses[pick][better]
            damping[rows] = np.clip(
                np.where(better, dampings[pick], 100 * damping[rows]), 1e-9, 1e12
            )
            n_small_gains[rows] = np.where(
                gain > tolerance, 0, n_small_gains[rows] + (better | (damping[rows] > 1e6))
            )
    return x, squares, n_small_gains >= 3


def _draw_starts(projection: Projection, random: np.random.Generator, size: int) -> Array:
    """Draw `size` random starting parameter sets, near the earliest counts."""
    river, at = projection.river, projection.at
    n = len(river.names)
    x = np.zeros((size, len(projection.lower)))
    shared = np.where(
        river.count_members > 0, (river.counts / river.count_members.sum(axis=1))[:, None], np.nan
    )
    earliest = np.array(
        [
            column[np.isfinite(column)][0]
            for column in shared[np.argsort(river.count_year, kind="stable")].T
        ]
    )
    x[:, at["initial"]] = np.tile(np.log(earliest), river.n_lines) + random.normal(
        0, 1.5, (size, n * river.n_lines)
    )
    x[:, at["ln_alpha"]] = -np.log(river.survival).mean() + random.uniform(-0.3, 1.5, (size, n))
    x[:, at["crowding"]] = random.uniform(0, 2, (size, n))
    return _randomise_dispersal(projection, x, random)


def _randomise_dispersal(projection: Projection, x: Array, random: np.random.Generator) -> Array:
    """Overwrite the dispersal parameters of `x` with random values, and return it."""
    at = projection.at
    x[:, at["straying"]] = random.random(x[:, at["straying"]].shape) ** 3
    x[:, at["decay"]] = random.random(x[:, at["decay"]].shape)
    x[:, at["ln_attraction"]] = random.normal(0, 2.5, x[:, at["ln_attraction"]].shape)
    return x


def fit_candidate(job: CandidateJob) -> Optimum:
    """Fit one candidate by least squares, and return its best optimum.

    It starts from random values and from the fits nested in it, so it cannot score below them.
    """
    projection, nested = job.projection, job.nested
    options, targets = projection.options, np.log(projection.river.counts)
    random = options.random(*projection.effects)
    starts = [_draw_starts(projection, random, options.starts)]
    for simpler in nested:
        starts.append(projection.convert_parameters(simpler.projection, simpler.x[None]))
        if projection.effects.dispersal:
            starts.append(
                _randomise_dispersal(
                    projection, np.repeat(starts[-1], options.starts // 3, 0), random
                )
            )
    x, squares = _screen_starts(projection, np.concatenate(starts), targets)
    # Neighbouring peaks differ in one population's history, so each is drawn again in turn.
    peak = x[np.argmin(squares)]
    hops = np.vstack(
        [_redraw_one_population(projection, peak, random), _exponential_starts(projection, peak)]
    )
    x, squares = map(
        np.concatenate, zip((x, squares), _screen_starts(projection, hops, targets), strict=True)
    )
    best, tolerance_factor = int(np.argmin(squares)), np.exp(0.1 / len(targets))
    final, final_squares, has_converged = levenberg_marquardt(
        projection, x[[best]], targets, steps=300, tolerance=1e-7
    )
    converged = bool(has_converged[0] or squares[best] < final_squares[0] * tolerance_factor)
    return Optimum(
        projection=projection,
        x=final[0],
        squares=float(final_squares[0]),
        converged=converged,
        n_agreeing=int((squares < final_squares[0] * tolerance_factor).sum()),
    )


def _screen_starts(projection: Projection, starts: Array, targets: Array) -> tuple[Array, Array]:
    """Optimise all starts briefly and the best few further.

    Return those, with their sums of squares.
    """
    x, squares, _ = levenberg_marquardt(projection, starts, targets, steps=45, tolerance=1e-4)
    return levenberg_marquardt(
        projection, x[np.argsort(squares)[:FINALISTS]], targets, steps=100, tolerance=1e-6
    )[:2]


def _redraw_one_population(projection: Projection, x: Array, random: np.random.Generator) -> Array:
    """Return starts that copy `x`, but each with one population's parameters drawn afresh."""
    n, size = len(projection.river.names), projection.options.starts
    fresh = _draw_starts(projection, random, size)
    fresh[:, projection.at["initial"]] += random.normal(0, 2, (size, n * projection.river.n_lines))
    position = np.arange(len(x))
    is_redrawn = (position < projection.at["crowding"].stop) & (
        position % n == np.arange(size)[:, None] % n
    )
    return np.where(is_redrawn, fresh, x)


def _exponential_starts(projection: Projection, x: Array) -> Array:
    """Return starts that copy `x`, but each with one population on the exponential trend of its counts.

    That peak is narrow, since any error in alpha compounds, and random starts often miss it. A
    population needs counts of its own in two generations to get a start.
    """
    river, at = projection.river, projection.at
    n, starts = len(river.names), []
    generations = (river.years - river.years[0]) // projection.options.generation + 1
    log_survival = np.log(river.survival).mean()
    for j in range(n):
        is_single = (river.count_members[:, j] > 0) & (river.count_members.sum(axis=1) == 1)
        elapsed = generations[river.count_year[is_single]]
        if len(set(elapsed)) > 1:
            growth, log_initial = np.polyfit(elapsed, np.log(river.counts[is_single]), 1)
            start = x.copy()
            start[at["initial"]][j::n] = log_initial
            start[at["ln_alpha"]][j] = growth - log_survival
            start[at["crowding"]][j] = 0
            starts.append(start)
    return np.reshape(starts, (-1, len(x)))


def bootstrap_parameters(job: BootstrapJob) -> Array:
    """Refit the candidate to counts simulated from its fit, and return one parameter set per refit.

    This is a parametric bootstrap. Sigma is corrected for the parameters fitted, and is itself
    uncertain.
    """
    optimum, stream, size = job.optimum, job.stream, job.size
    projection, n = optimum.projection, len(optimum.projection.river.counts)
    random = projection.options.random(9, stream)
    sigma = np.sqrt(optimum.squares / random.chisquare(n - len(optimum.x), (size, 1)))
    targets = projection.log_counts(optimum.x[None])[0] + sigma * random.standard_normal((size, n))
    return levenberg_marquardt(
        projection, np.tile(optimum.x, (size, 1)), targets, steps=100, tolerance=1e-5
    )[0]
