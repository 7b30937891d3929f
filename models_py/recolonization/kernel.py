"""The compiled projection of spawners through the years, with its exact derivatives."""

import math
from typing import NamedTuple

import numpy as np

from models_py.compiled import compiled
from models_py.interface import Array

FEWEST_FISH = 1e-9


class Layout(NamedTuple):
    """The river's data and the parameters' positions, which are the same for every parameter set."""

    parent: Array
    largest: Array
    year_basis: Array
    signed_flow: Array
    """The flow in standard deviations, as year by population. It is negated above the barrier."""
    ln_alpha_at: int
    """Where each block of parameters starts. The initial sizes come first."""
    crowding_at: int
    year_at: int
    flow_at: int
    dispersal_at: int


@compiled
def project_years(
    layout: Layout, x: Array, log_rate: Array, moves: Array, along_moves: Array, n_slopes: int
) -> tuple[Array, Array, Array]:
    """Project the populations through the years, for each parameter set (row) of `x`.

    Returns the spawners and the survivors of harvest, each as parameter set by year by population,
    and the spawners' derivatives with respect to `x`.

    `n_slopes` is the number of parameters, or zero where the slopes are not wanted.
    """
    n_sets, n_years, n = log_rate.shape
    spawners, survivors = np.zeros((n_sets, n_years, n)), np.zeros((n_sets, n_years, n))
    slopes, log_slopes = np.zeros((n_sets, n_years, n, n_slopes)), np.zeros(n_slopes)
    for s in range(n_sets):
        for t in range(n_years):
            parent = layout.parent[t]
            for i in range(n):
                initial_at = (-1 - parent) * n + i
                parents = math.exp(x[s, initial_at]) if parent < 0 else spawners[s, parent, i]
                crowding = x[s, layout.crowding_at + i] / layout.largest[i]
                fish = parents * math.exp(min(log_rate[s, t, i] - crowding * parents, 25.0))
                survivors[s, t, i] = fish
                for j in range(n):
                    spawners[s, t, j] += fish * moves[s, i, j]
                if not n_slopes:
                    continue
                feedback = 1 / parents - crowding
                if parent < 0:
                    for k in range(n_slopes):
                        log_slopes[k] = 0.0
                    log_slopes[initial_at] = feedback * parents
                else:
                    for k in range(n_slopes):
                        log_slopes[k] = feedback * slopes[s, parent, i, k]
                log_slopes[layout.ln_alpha_at + i] += 1
                log_slopes[layout.crowding_at + i] -= parents / layout.largest[i]
                for k in range(layout.flow_at - layout.year_at):
                    log_slopes[layout.year_at + k] += layout.year_basis[t, k]
                if layout.dispersal_at > layout.flow_at:
                    log_slopes[layout.flow_at] += layout.signed_flow[t, i]
                for j in range(n):
                    arriving = fish * moves[s, i, j]
                    if arriving:
                        for k in range(n_slopes):
                            slopes[s, t, j, k] += arriving * log_slopes[k]
                    for k in range(n_slopes - layout.dispersal_at):
                        slopes[s, t, j, layout.dispersal_at + k] += fish * along_moves[s, i, j, k]
            for j in range(n):
                spawners[s, t, j] = max(spawners[s, t, j], FEWEST_FISH)
    return spawners, survivors, slopes


@compiled
def slopes_of_log_counts(
    slopes: Array, count_year: Array, count_members: Array, fish: Array
) -> Array:
    """Return the derivatives of the log predicted counts, as parameter set by count by parameter.

    `slopes` are the spawners' derivatives, and `fish` the predicted counts.
    """
    n_sets, _, n, n_slopes = slopes.shape
    summed = np.zeros((n_sets, len(count_year), n_slopes))
    for s in range(n_sets):
        for count in range(len(count_year)):
            for j in range(n):
                if count_members[count, j]:
                    for k in range(n_slopes):
                        summed[s, count, k] += slopes[s, count_year[count], j, k] / fish[s, count]
    return summed
