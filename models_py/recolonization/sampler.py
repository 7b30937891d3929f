"""Draws from a posterior that may have several peaks, by tempered sequential Monte Carlo."""

from typing import Protocol

import numpy as np

from models_py.interface import Array

PARTICLES = 256
KEPT_EACH_STAGE = 0.7
"""The effective share of the particles that is left after each rise in the likelihood's power."""
SWEEPS_EACH_STAGE = 3
MAX_STAGES = 100


class SamplingTarget(Protocol):
    """A posterior that the sampler can draw from. Each row of `x` is one particle."""

    blocks: Array
    """A block-by-parameter mask, which is true for the parameters that move together."""

    def draw_prior(self, random: np.random.Generator, size: int) -> Array: ...

    def log_prior(self, x: Array) -> Array: ...

    def log_likelihood(self, x: Array) -> Array: ...


def sample(posterior: SamplingTarget, random: np.random.Generator, sweeps: int) -> Array:
    """Draw from the posterior, and return the draws as sweep by particle by parameter.

    The particles are first tempered from the prior to the posterior, and then make `sweeps` further
    moves.
    """
    x = posterior.draw_prior(random, PARTICLES)
    log_likelihood, power = posterior.log_likelihood(x), 0.0
    for stage in range(MAX_STAGES):
        rise = (
            1 - power
            if stage == MAX_STAGES - 1
            else _next_power_increment(log_likelihood, 1 - power)
        )
        cumulative = np.cumsum(np.exp(rise * (log_likelihood - log_likelihood.max())))
        marks = (random.random() + np.arange(PARTICLES)) / PARTICLES * cumulative[-1]
        kept = random.permutation(np.searchsorted(cumulative, marks))
        x, log_likelihood, power = x[kept], log_likelihood[kept], power + rise
        for _ in range(SWEEPS_EACH_STAGE):
            _sweep(posterior, x, log_likelihood, power=power, random=random)
        if power > 1 - 1e-9:
            break
    draws = []
    for _ in range(sweeps):
        _sweep(posterior, x, log_likelihood, power=1, random=random)
        draws.append(x.copy())
    return np.array(draws)


def _next_power_increment(log_likelihood: Array, max_rise: float) -> float:
    """Return the largest rise in the likelihood's power, up to `max_rise`, that keeps enough particles.

    If none does, it returns the smallest rise tried.
    """
    rises = max_rise * 0.8 ** np.arange(80)
    weights = np.exp(rises[:, None] * (log_likelihood - log_likelihood.max()))
    kept = weights.mean(axis=1) ** 2 / (weights**2).mean(axis=1)
    return float(max(rises[kept >= KEPT_EACH_STAGE], default=rises[-1]))


def _sweep(
    posterior: SamplingTarget,
    x: Array,
    log_likelihood: Array,
    *,
    power: float,
    random: np.random.Generator,
) -> None:
    """Try one move of each block by differential evolution, updating `x` and `log_likelihood` in place.

    A particle's step is a multiple of the difference between two of the other half's particles. It
    is accepted by the Metropolis rule, with the likelihood raised to `power`.
    """
    log_prior, half = posterior.log_prior(x), len(x) // 2
    for block in posterior.blocks:
        for rows in np.arange(len(x)).reshape(2, half):
            first, second = x[(rows[0] + half + random.integers(half, size=(2, half))) % len(x)]
            trials = x[rows] + random.uniform(0.1, 1, (half, 1)) * (first - second) * block
            priors = posterior.log_prior(trials)
            is_possible = np.isfinite(priors)
            likelihoods = np.full(half, -np.inf)
            likelihoods[is_possible] = posterior.log_likelihood(trials[is_possible])
            gain = priors - log_prior[rows] + power * (likelihoods - log_likelihood[rows])
            is_taken = gain > -random.exponential(size=half)
            taken = rows[is_taken]
            x[taken], log_prior[taken] = trials[is_taken], priors[is_taken]
            log_likelihood[taken] = likelihoods[is_taken]
