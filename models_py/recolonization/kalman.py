"""The compiled likelihood of the state-space model: an extended Kalman filter on log spawners."""

import math
from typing import NamedTuple

import numpy as np

from models_py.compiled import compiled
from models_py.interface import Array

FIRST_VARIANCE = 25.0
"""The variance of log spawners when a population is first counted: so wide that the count decides."""
LOG_ABSENT = -10.0


class FilterCounts(NamedTuple):
    """The counts above zero, in order of year, with each year's totals last."""

    year_index: Array
    """Each count's year, as a position."""
    members: Array
    """A count-by-population matrix, with 1 for each population that the count includes."""
    fish: Array
    line: Array
    """Each year's cycle line."""
    entry: Array
    """The position of the year from which each population is followed, as line by population."""
    entry_variance: Array


class Parameters(NamedTuple):
    """The state-space model's parameters. The first axis of each array is the parameter set."""

    log_rate: Array
    """The log of a small population's fish that spawn at home, per spawner, as year by population."""
    inverse_capacity: Array
    arrivals: Array
    """The fish that spawn at each destination per fish that spawns at home, as home by destination."""
    log_entry_size: Array
    """The log size at which each population enters the filter, as line by population."""
    year_error: Array
    process_error: Array
    count_error: Array


@compiled
def log_likelihoods(counts: FilterCounts, parameters: Parameters) -> Array:
    """Return the log-likelihood of the log counts for each parameter set, without its constant."""
    n_sets, n_years, n = parameters.log_rate.shape
    n_lines = len(counts.entry)
    totals = np.zeros(n_sets)
    means, covariances = np.zeros((n_lines, n)), np.zeros((n_lines, n, n))
    fish, slope, weight, gain = np.zeros(n), np.zeros(n), np.zeros(n), np.zeros(n)
    origin, product = np.zeros((n, n)), np.zeros((n, n))
    for s in range(n_sets):
        position, total = 0, 0.0
        for t in range(n_years):
            line = counts.line[t]

            # Growth, with each population's process error.
            for i in range(n):
                if t <= counts.entry[line, i]:
                    means[line, i] = LOG_ABSENT
                    for j in range(n):
                        covariances[line, i, j] = covariances[line, j, i] = 0.0
                crowding = min(parameters.inverse_capacity[s, i] * math.exp(means[line, i]), 30.0)
                fish[i] = math.exp(means[line, i] + parameters.log_rate[s, t, i] - crowding) + 1e-9
                slope[i] = 1 - crowding
            for i in range(n):
                for j in range(n):
                    covariances[line, i, j] *= slope[i] * slope[j]
                covariances[line, i, i] += parameters.process_error[s, i] ** 2

            # Straying. `origin` is the share of each destination's spawners from each home.
            for j in range(n):
                spawners = 0.0
                for i in range(n):
                    origin[j, i] = fish[i] * parameters.arrivals[s, i, j]
                    spawners += origin[j, i]
                for i in range(n):
                    origin[j, i] /= spawners
                means[line, j] = math.log(spawners)
            for j in range(n):
                for k in range(n):
                    value = 0.0
                    for i in range(n):
                        value += origin[j, i] * covariances[line, i, k]
                    product[j, k] = value
            for j in range(n):
                for k in range(n):
                    value = parameters.year_error[s] ** 2
                    for i in range(n):
                        value += product[j, i] * origin[k, i]
                    covariances[line, j, k] = value
                # The number of strays that a place draws varies between years too.
                covariances[line, j, j] += (
                    (1 - origin[j, j]) * parameters.process_error[s, j]
                ) ** 2

            for i in range(n):
                if t <= counts.entry[line, i]:
                    means[line, i] = LOG_ABSENT
                    for j in range(n):
                        covariances[line, i, j] = covariances[line, j, i] = 0.0
                if t == counts.entry[line, i]:
                    means[line, i] = parameters.log_entry_size[s, line, i]
                    covariances[line, i, i] = counts.entry_variance[line, i]

            # The year's counts, one at a time.
            while position < len(counts.year_index) and counts.year_index[position] == t:
                expected, error = 0.0, 0.0
                for i in range(n):
                    is_counted = counts.members[position, i] > 0 and t >= counts.entry[line, i]
                    weight[i] = math.exp(means[line, i]) if is_counted else 0.0
                    expected += weight[i]
                counted = counts.fish[position]
                position += 1
                if expected == 0:
                    continue
                for i in range(n):
                    weight[i] /= expected
                    error += weight[i] * parameters.count_error[s, i]
                # A count of a few fish has Poisson error as well.
                variance = error**2 + 1 / max(counted, 1.0)
                for i in range(n):
                    gain[i] = 0.0
                    for j in range(n):
                        gain[i] += covariances[line, i, j] * weight[j]
                    variance += weight[i] * gain[i]
                residual = math.log(counted / expected)
                total -= (math.log(variance) + residual**2 / variance) / 2
                for i in range(n):
                    means[line, i] += gain[i] * residual / variance
                    for j in range(n):
                        covariances[line, i, j] -= gain[i] * gain[j] / variance
        totals[s] = total
    return totals
