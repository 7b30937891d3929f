"""The paper's model with process error, which tests each population's replacement.

The candidates put all error in the counts, so their intervals are too narrow where survival varies.
Here the true spawners are unknown, and a Kalman filter carries them between generations:

    own[j]      = replacement[j] N[j] exp(-N[j] / K[j]) (1 - harvest rate) exp(+-q flow + year + e[j])
    spawners[j] = own[j] + sum over other populations i of own[i] arrivals[i, j]
    log count   = log spawners[j] + count error

`year` is shared and `e` is each population's own. Each population scales the river's process error
and count error by its own factor. Strays are always allowed, up to `max_straying` from each home.
"""

from dataclasses import dataclass

import numpy as np

from models_py.interface import Array
from models_py.recolonization.kalman import FIRST_VARIANCE, Counts, Parameters, log_likelihoods
from models_py.recolonization.options import Options
from models_py.recolonization.river import River
from models_py.recolonization.sampler import sample

MAX_STRAYS = 1.5
"""Strays that arrive in a year, as a multiple of the population's mean count."""
TYPICAL_ERROR = 0.25
LOG_ERROR_SD, FLOW_EFFECT_SD = 0.8, 0.5
LOG_OWN_ERROR_SCALE, OWN_ERROR_DEGREES = 0.2, 3
MIN_SWEEPS, BOOTSTRAPS_PER_SWEEP = 30, 3


class StateSpace:
    """Priors, with sizes in units of the population's mean count:

    - Log replacement is uniform over `alpha_range`, and 1 / K is exponential with mean 1.
    - The square root of the strays that arrive is uniform, so that both few and many are plausible.
    - The decay with distance is uniform, and so is the log of a first size that was not counted.
    - The logs of the river's errors, and the effect of one standard deviation of flow, are normal.
    - The log of a population's own factor is Student's t: most are alike, and a few far noisier.

    Counts at a steady level fix only the sum of own fish and strays. So the sampler moves along
    `log_growth`, that sum per spawner at the mean count, and `log_stray_odds`, its split. The
    Jacobian of that change is 1.
    """

    def __init__(self, river: River, options: Options) -> None:
        self.river, self.options, n = river, options, len(river.names)
        self.mean_count = _mean_counts(river)
        self.counts, self.log_first_count = _filter_inputs(river, options.generation)
        self.is_uncounted = np.isnan(self.log_first_count)
        uncounted = np.nonzero(self.is_uncounted)[1]
        self.max_log_entry = np.log(2 * np.maximum(river.largest, 1))[uncounted]
        least_at_home = max(1 - options.max_straying, 0.1)
        self.max_arrivals = options.max_straying / least_at_home
        self.is_away = 1 - np.eye(n)
        nearest = np.where(self.is_away, river.distances, np.inf).min(axis=0)
        self.extra_km = np.maximum(river.distances - nearest, 0)
        self.log_range = np.log(options.alpha_range) + np.log([least_at_home, 1])
        self.log_survival = np.log(river.survival)
        flow = np.zeros(len(river.years)) if river.flow is None else river.flow / river.flow.std()
        self.signed_flow = np.outer(flow, np.where(river.above, -1, 1))
        # The population that each parameter belongs to; -1 for the river's.
        owners: dict[str, Array | list[int]] = {
            "log_growth": np.arange(n),
            "log_stray_odds": np.arange(n),
            "crowding": np.arange(n),
            "log_entry_size": uncounted,
            "decay": [-1],
            "log_own_error": np.full(n, -1),
            "log_errors": [-1, -1, -1],
            "flow": [-1],
        }
        ends = np.cumsum([0, *map(len, owners.values())])
        self.at = {name: slice(*ends[i : i + 2]) for i, name in enumerate(owners)}
        owner = np.concatenate(list(owners.values()))
        # Years are shared, so the populations' parameters also have to move together.
        self.blocks = np.vstack([owner == np.arange(-1, n)[:, None], owner >= 0])
        self.normal = slice(self.at["log_errors"].start, None)
        self.normal_sd = np.repeat([LOG_ERROR_SD, FLOW_EFFECT_SD], [3, 1])

    def _nearness(self, x: Array) -> Array:
        """Set by home by destination: 1 for the destination's nearest neighbour, 0 for itself."""
        decay = self.options.max_distance_decay * np.clip(x[:, self.at["decay"], None], 0, 1)
        return np.exp(-decay * self.extra_km) * self.is_away

    def _max_log_strays(self, x: Array) -> Array:
        most = self.max_arrivals * (self.mean_count @ self._nearness(x)) / self.mean_count
        return np.log(np.clip(most, 1e-9, MAX_STRAYS))

    def _log_own_fish(self, x: Array) -> Array:
        return x[:, self.at["log_growth"]] - np.logaddexp(0, x[:, self.at["log_stray_odds"]])

    def log_strays(self, x: Array) -> Array:
        return self._log_own_fish(x) + x[:, self.at["log_stray_odds"]]

    def log_replacement(self, x: Array) -> Array:
        """Before harvest."""
        return self._log_own_fish(x) + x[:, self.at["crowding"]] - self.log_survival.mean()

    def draw_prior(self, random: np.random.Generator, size: int) -> Array:
        at, shape = self.at, (size, len(self.river.names))
        x = np.empty((size, self.blocks.shape[1]))
        x[:, at["decay"]] = random.random((size, 1))
        x[:, at["crowding"]] = crowding = random.exponential(size=shape)
        log_replacement = random.uniform(self.log_range[0], self.log_range[1], shape)
        log_own = log_replacement + self.log_survival.mean() - crowding
        log_strays = self._max_log_strays(x) - random.exponential(2, shape)
        x[:, at["log_growth"]] = np.logaddexp(log_own, log_strays)
        x[:, at["log_stray_odds"]] = log_strays - log_own
        x[:, at["log_entry_size"]] = self.max_log_entry * random.random(
            (size, len(self.max_log_entry))
        )
        x[:, at["log_own_error"]] = LOG_OWN_ERROR_SCALE * random.standard_t(
            OWN_ERROR_DEGREES, shape
        )
        x[:, self.normal] = random.normal(0, self.normal_sd, (size, len(self.normal_sd)))
        return x

    def log_prior(self, x: Array) -> Array:
        crowding, entry, decay = (x[:, self.at[k]] for k in ("crowding", "log_entry_size", "decay"))
        log_replacement = self.log_replacement(x)
        log_share_of_most = self.log_strays(x) - self._max_log_strays(x)
        margins = [
            log_replacement - self.log_range[0],
            self.log_range[1] - log_replacement,
            -log_share_of_most,
            crowding,
            entry,
            self.max_log_entry - entry,
            decay,
            1 - decay,
        ]
        density = (log_share_of_most / 2 - crowding).sum(axis=1)
        t = x[:, self.at["log_own_error"]] / LOG_OWN_ERROR_SCALE
        density -= (OWN_ERROR_DEGREES + 1) / 2 * np.log1p(t**2 / OWN_ERROR_DEGREES).sum(axis=1)
        density -= ((x[:, self.normal] / self.normal_sd) ** 2).sum(axis=1) / 2
        return np.where(np.hstack(margins).min(axis=1) >= 0, density, -np.inf)

    def parameters(self, x: Array) -> Parameters:
        at, nearness = self.at, self._nearness(x)
        strays = np.exp(self.log_strays(x)) * self.mean_count
        arrivals = nearness * (strays / (self.mean_count @ nearness + 1e-200))[:, None]
        log_entry_size = np.tile(self.log_first_count, (len(x), 1, 1))
        log_entry_size[:, self.is_uncounted] = x[:, at["log_entry_size"]]
        year_error, process_error, count_error = TYPICAL_ERROR * np.exp(x[:, at["log_errors"]].T)
        own_error = np.exp(np.clip(x[:, at["log_own_error"]], -10, 10))
        yearly = self.log_survival[:, None] + x[:, at["flow"], None] * self.signed_flow
        return Parameters(
            log_rate=self.log_replacement(x)[:, None] + yearly,
            inverse_capacity=x[:, at["crowding"]] / self.mean_count,
            arrivals=arrivals + (1 - self.is_away),
            log_entry_size=log_entry_size,
            year_error=year_error.copy(),
            process_error=process_error[:, None] * own_error,
            count_error=count_error[:, None] * own_error,
        )

    def log_likelihood(self, x: Array) -> Array:
        values = log_likelihoods(self.counts, self.parameters(x))
        return np.where(np.isfinite(values), values, -1e100)


@dataclass(frozen=True)
class Draws:
    replacement: Array
    """Before harvest, draw by population."""
    flow_effect: Array
    """Per standard deviation of flow."""


def draw_posterior(job: tuple[River, Options]) -> Draws:
    river, options = job
    model = StateSpace(river, options)
    sweeps = max(options.bootstraps // BOOTSTRAPS_PER_SWEEP, MIN_SWEEPS)
    x = np.concatenate(sample(model, options.random(10), sweeps))
    return Draws(np.exp(model.log_replacement(x)), flow_effect=x[:, model.at["flow"].start])


def _mean_counts(river: River) -> Array:
    """A population with no count of its own takes an equal share of its totals."""
    sizes = river.count_of.sum(axis=1, keepdims=True)
    own = river.count_of * (sizes == 1)
    used = np.where(own.any(axis=0), own, river.count_of)
    return river.counts @ (used / sizes) / np.maximum(used.sum(axis=0), 1)


def _filter_inputs(river: River, generation: int) -> tuple[Counts, Array]:
    """The counts, and the log of each population's count as it enters each line (NaN if none).

    A population enters after any zeros that its counts begin with, since the barrier may have been
    shut until then.
    """
    line = np.unique(river.years % generation, return_inverse=True)[1]
    observed = river.observed.reindex(index=river.years, columns=river.names).to_numpy(float)
    entry = np.zeros((river.n_lines, len(river.names)), int)
    log_first_count = np.full(entry.shape, np.nan)
    for each_line, population in np.ndindex(entry.shape):
        steps = np.flatnonzero(line == each_line)
        fish = observed[steps, population]
        empty = np.flatnonzero((fish == 0) & (np.cumsum(fish > 0) == 0))
        first = max(empty, default=-1) + 1
        entry[each_line, population] = steps[first] if first < len(steps) else len(line)
        if first < len(steps):
            log_first_count[each_line, population] = np.log(fish[first])
    order = np.lexsort((river.count_of.sum(axis=1), river.count_year))
    counts = Counts(
        step=river.count_year[order],
        members=river.count_of[order],
        fish=river.counts[order],
        line=line,
        entry=entry,
        entry_variance=np.where(np.isnan(log_first_count), TYPICAL_ERROR**2, FIRST_VARIANCE),
    )
    return counts, log_first_count
