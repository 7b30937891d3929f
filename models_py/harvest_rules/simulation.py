"""Runs every rule through the same futures."""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from models_py.harvest_rules.options import Options
from models_py.harvest_rules.rules import Rule
from models_py.harvest_rules.start import Start
from models_py.interface import Array

MOST_CAUGHT = 0.95
_OWN, _OCEAN, _FISHERY = range(3)
"""The streams of random numbers. The last two go by calendar year, so that stocks share them."""


@dataclass(frozen=True)
class Year:
    """What happened in one year, as rule by future."""

    year: int
    catch: Array
    spawners: Array
    is_closed: Array


def _draw_shares(alphas: Array, random: np.random.Generator) -> Array:
    """Return Dirichlet shares as age by future."""
    # A gamma of small shape can round to zero, so its logarithm is drawn.
    logs = (
        np.log(random.standard_gamma(alphas + 1))
        - random.standard_exponential(alphas.shape) / alphas
    )
    weights = np.exp(logs - logs.max(axis=0))
    return weights / weights.sum(axis=0)


def _draw_error(log_sd: float, size: int, random: np.random.Generator) -> Array:
    """Return lognormal errors with mean one."""
    return np.exp(log_sd * random.standard_normal(size) - log_sd**2 / 2)


def simulate(
    start: Start,
    rules: Sequence[Rule],
    options: Options,
    *,
    forecast_error: float,
    productivity: float = 1,
) -> Iterator[Year]:
    """Yield each future year. `productivity` multiplies the recruits of the broods without returns yet."""
    ages, step, size = start.ages, start.step, options.futures
    own = options.random(_OWN, zlib.crc32(f"{start.stock} {start.line}".encode()))
    alphas = start.terms.get("age_concentration", 1) * start.maturity
    ln_alpha, beta = start.terms["ln_alpha"] + np.log(productivity), start.terms["beta"]
    waiting, n_steps = list(start.by_number("spawners").values()), options.years // step
    last_seen = start.last_year - len(waiting) * step
    errors = start.errors.simulate(
        len(waiting) + n_steps, step, own, lambda later: options.random(_OCEAN, last_seen + later)
    )
    # The runs to come. Step `t`, counted from 0 after the record, is in row `t % len(runs)`.
    runs = np.zeros((ages[-1] + 1, len(rules), size))

    def spawn(t: int, spawners: Array) -> None:
        recruits = spawners * np.exp(ln_alpha + errors[t + len(waiting)] - beta * spawners)
        for age, share in zip(ages, _draw_shares(alphas, own), strict=True):
            runs[(t + age) % len(runs)] += recruits * share

    for brood_year, fish in start.by_number("at_sea").items():
        returns = (brood_year - start.last_year) // step + ages - 1
        for t, share in zip(
            returns[returns >= 0], _draw_shares(alphas[returns >= 0], own), strict=True
        ):
            runs[t] += fish * share
    for t, spawners in enumerate(waiting, -len(waiting)):
        spawn(t, spawners)
    rates, goals, floors, caps = np.array(
        [
            [r.rate, r.goal or np.nan, r.min_rate or 0, 1 if r.max_rate is None else r.max_rate]
            for r in rules
        ]
    ).T[:, :, None]
    for t in range(n_steps):
        run, year = runs[t % len(runs)].copy(), start.last_year + (t + 1) * step
        runs[t % len(runs)] = 0
        forecast = run * _draw_error(forecast_error, size, own)
        surplus = np.clip(forecast - goals, floors * forecast, caps * forecast)
        target = np.where(np.isnan(goals), rates * run, surplus)
        outcome = _draw_error(options.catch_error, size, options.random(_FISHERY, year))
        catch = np.minimum(target * outcome, MOST_CAUGHT * run)
        spawn(t, run - catch)
        yield Year(year, catch, run - catch, (target <= 0) & (rates == 0))
