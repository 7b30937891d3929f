"""The paper's model with process error, which tests each population's replacement.

The candidates put all error in the counts, so their intervals are too narrow where survival varies.
Here the true spawners are unknown, and a Kalman filter carries them between generations:

    home[j]     = replacement[j] N[j] exp(-N[j] / K[j]) (1 - harvest rate) exp(+-q flow + year + e[j])
    spawners[j] = home[j] + sum over other populations i of home[i] arrivals[i, j]
    log count   = log spawners[j] + count error

`home` is a population's fish that spawn where they were born. `year` is shared, and `e` is separate
for each population. Each population scales the river's process error and count error by a factor.
Strays are always allowed, up to `max_straying` from each home.
"""

from dataclasses import dataclass

import numpy as np

from models_py.interface import Array
from models_py.recolonization.kalman import (
    FIRST_VARIANCE,
    FilterCounts,
    Parameters,
    log_likelihoods,
)
from models_py.recolonization.options import Options
from models_py.recolonization.river import River
from models_py.recolonization.sampler import sample

MAX_STRAYS = 1.5
"""The maximum strays that arrive in a year, as a multiple of the population's mean count."""
TYPICAL_ERROR = 0.25
LOG_ERROR_SD, FLOW_EFFECT_SD = 0.8, 0.5
LOG_ERROR_FACTOR_SCALE, ERROR_FACTOR_DEGREES = 0.2, 3
MIN_SWEEPS, BOOTSTRAPS_PER_SWEEP = 30, 3


class StateSpace:
    """The prior and likelihood of the model with process error.

    The priors, with sizes in units of the population's mean count:

    - Log replacement is uniform over `alpha_range`, and 1 / K is exponential with mean 1.
    - The square root of the strays that arrive is uniform, so that both few and many are plausible.
    - The decay with distance is uniform, and so is the log of a first size that was not counted.
    - The logs of the river's errors, and the effect of one standard deviation of flow, are normal.
    - The log of a population's error factor is Student's t: most are alike, and a few far noisier.

    Counts at a steady level fix only the sum of homegrown fish and strays. So the sampler moves along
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
        min_at_home = max(1 - options.max_straying, 0.1)
        self.max_arrivals = options.max_straying / min_at_home
        self.is_away = 1 - np.eye(n)
        nearest = np.where(self.is_away, river.distances, np.inf).min(axis=0)
        self.extra_km = np.maximum(river.distances - nearest, 0)
        self.log_range = np.log(options.alpha_range) + np.log([min_at_home, 1])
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
            "log_error_factor": np.full(n, -1),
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
        """Return the decay of straying with distance, as parameter set by home by destination.

        It is 1 for the destination's nearest neighbour, and 0 for the destination itself.
        """
        decay = self.options.max_distance_decay * np.clip(x[:, self.at["decay"], None], 0, 1)
        return np.exp(-decay * self.extra_km) * self.is_away

    def _max_log_strays(self, x: Array) -> Array:
        """Return the log of the most strays that can arrive, relative to the mean count."""
        limit = self.max_arrivals * (self.mean_count @ self._nearness(x)) / self.mean_count
        return np.log(np.clip(limit, 1e-9, MAX_STRAYS))

    def _log_homegrown(self, x: Array) -> Array:
        """Return the log of the homegrown fish per spawner, at the mean count."""
        return x[:, self.at["log_growth"]] - np.logaddexp(0, x[:, self.at["log_stray_odds"]])

    def log_strays(self, x: Array) -> Array:
        """Return the log of the strays that arrive, relative to the mean count."""
        return self._log_homegrown(x) + x[:, self.at["log_stray_odds"]]

    def log_replacement(self, x: Array) -> Array:
        """Return the log of each population's replacement before harvest."""
        return self._log_homegrown(x) + x[:, self.at["crowding"]] - self.log_survival.mean()

    def draw_prior(self, random: np.random.Generator, size: int) -> Array:
        """Draw `size` parameter sets from the prior, in the sampler's coordinates."""
        at, shape = self.at, (size, len(self.river.names))
        x = np.empty((size, self.blocks.shape[1]))
        x[:, at["decay"]] = random.random((size, 1))
        x[:, at["crowding"]] = crowding = random.exponential(size=shape)
        log_replacement = random.uniform(self.log_range[0], self.log_range[1], shape)
        log_homegrown = log_replacement + self.log_survival.mean() - crowding
        log_strays = self._max_log_strays(x) - random.exponential(2, shape)
        x[:, at["log_growth"]] = np.logaddexp(log_homegrown, log_strays)
        x[:, at["log_stray_odds"]] = log_strays - log_homegrown
        x[:, at["log_entry_size"]] = self.max_log_entry * random.random(
            (size, len(self.max_log_entry))
        )
        x[:, at["log_error_factor"]] = LOG_ERROR_FACTOR_SCALE * random.standard_t(
            ERROR_FACTOR_DEGREES, shape
        )
        x[:, self.normal] = random.normal(0, self.normal_sd, (size, len(self.normal_sd)))
        return x

    def log_prior(self, x: Array) -> Array:
        """Return each parameter set's log prior density up to a constant, or -inf out of bounds."""
        crowding, entry, decay = (x[:, self.at[k]] for k in ("crowding", "log_entry_size", "decay"))
        log_replacement = self.log_replacement(x)
        log_share_of_max = self.log_strays(x) - self._max_log_strays(x)
        margins = [
            log_replacement - self.log_range[0],
            self.log_range[1] - log_replacement,
            -log_share_of_max,
            crowding,
            entry,
            self.max_log_entry - entry,
            decay,
            1 - decay,
        ]
        density = (log_share_of_max / 2 - crowding).sum(axis=1)
        t = x[:, self.at["log_error_factor"]] / LOG_ERROR_FACTOR_SCALE
        density -= (
            (ERROR_FACTOR_DEGREES + 1) / 2 * np.log1p(t**2 / ERROR_FACTOR_DEGREES).sum(axis=1)
        )
        density -= ((x[:, self.normal] / self.normal_sd) ** 2).sum(axis=1) / 2
        return np.where(np.hstack(margins).min(axis=1) >= 0, density, -np.inf)

    def parameters(self, x: Array) -> Parameters:
        """Convert the sampler's coordinates to the Kalman filter's parameters."""
        at, nearness = self.at, self._nearness(x)
        strays = np.exp(self.log_strays(x)) * self.mean_count
        arrivals = nearness * (strays / (self.mean_count @ nearness + 1e-200))[:, None]
        log_entry_size = np.tile(self.log_first_count, (len(x), 1, 1))
        log_entry_size[:, self.is_uncounted] = x[:, at["log_entry_size"]]
        year_error, process_error, count_error = TYPICAL_ERROR * np.exp(x[:, at["log_errors"]].T)
        error_factor = np.exp(np.clip(x[:, at["log_error_factor"]], -10, 10))
        yearly = self.log_survival[:, None] + x[:, at["flow"], None] * self.signed_flow
        return Parameters(
            log_rate=self.log_replacement(x)[:, None] + yearly,
            inverse_capacity=x[:, at["crowding"]] / self.mean_count,
            arrivals=arrivals + (1 - self.is_away),
            log_entry_size=log_entry_size,
            year_error=year_error.copy(),
            process_error=process_error[:, None] * error_factor,
            count_error=count_error[:, None] * error_factor,
        )

    def log_likelihood(self, x: Array) -> Array:
        """Return each parameter set's log-likelihood, or a very low value where it is not finite."""
        values = log_likelihoods(self.counts, self.parameters(x))
        return np.where(np.isfinite(values), values, -1e100)


@dataclass(frozen=True)
class Draws:
    """Posterior draws from the model with process error."""

    replacement: Array
    """Replacement before harvest, as draw by population."""
    flow_effect: Array
    """The effect of one standard deviation of flow."""


@dataclass(frozen=True)
class PosteriorJob:
    """The input of the model with process error, as one piece of work."""

    river: River
    options: Options


def draw_posterior(job: PosteriorJob) -> Draws:
    """Sample the model with process error, and return draws of replacement and of the flow effect."""
    river, options = job.river, job.options
    model = StateSpace(river, options)
    sweeps = max(options.bootstraps // BOOTSTRAPS_PER_SWEEP, MIN_SWEEPS)
    x = np.concatenate(sample(model, options.random(10), sweeps))
    return Draws(np.exp(model.log_replacement(x)), flow_effect=x[:, model.at["flow"].start])


def _mean_counts(river: River) -> Array:
    """Return each population's mean count. One that has none takes an equal share of its totals."""
    sizes = river.count_members.sum(axis=1, keepdims=True)
    single = river.count_members * (sizes == 1)
    used = np.where(single.any(axis=0), single, river.count_members)
    return river.counts @ (used / sizes) / np.maximum(used.sum(axis=0), 1)


def _filter_inputs(river: River, generation: int) -> tuple[FilterCounts, Array]:
    """Return the filter's counts, and the log of each population's count as it enters each line.

    That log is NaN where there is no count.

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
    order = np.lexsort((river.count_members.sum(axis=1), river.count_year))
    counts = FilterCounts(
        year_index=river.count_year[order],
        members=river.count_members[order],
        fish=river.counts[order],
        line=line,
        entry=entry,
        entry_variance=np.where(np.isnan(log_first_count), TYPICAL_ERROR**2, FIRST_VARIANCE),
    )
    return counts, log_first_count
