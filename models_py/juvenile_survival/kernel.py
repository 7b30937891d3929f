"""The compiled log density and its gradient, in the sampler's coordinates.

The position holds two levels (of ln alpha and ln beta), the logits of the bounded parameters, then
a block of values for each random effect. posterior.py says how those map to the model's terms.
"""

import math
from typing import NamedTuple

import numpy as np

from models_py.compiled import compiled, inlined
from models_py.interface import Array

NO_CURVE, RICKER, BEVERTON_HOLT = 0, 1, 2
SHIFT = 6.0


class Density(NamedTuple):
    """The data, priors and model structure, as the plain arrays that the kernels take."""

    curve: int
    are_totals: bool
    spawners: Array
    cell: Array
    area: Array
    counts: Array
    n_positive: int
    level_priors: Array
    """The prior mean and sd of each level."""
    bounds: Array
    """The prior bounds of each effect's sigma, and then of the noise parameters.

    Those are omega, theta and zero inflation for surveys, or one sigma for totals.
    """
    effect_level: Array
    """Which level each effect belongs to."""
    effect_size: Array
    effect_of_cell: Array
    centring: Array
    """Each effect's parameterisation, from 0 (non-centred) to 1 (centred)."""


@compiled
def vectorised_log(values: Array) -> Array:
    """Return the natural logs of positive numbers, accurate to 1e-14.

    The C library's log cannot use vector instructions.
    """
    bits, fractions = values.view(np.int64), np.empty(len(values))
    fraction_bits, result = fractions.view(np.int64), np.empty(len(values))
    for i in range(len(values)):
        # value = fraction 2^power, with the fraction between the roots of 1/2 and 2.
        power = (bits[i] - 0x3FE6A09E667F3BCD) >> 52
        fraction_bits[i] = bits[i] - (power << 52)
        result[i] = np.int32(power)
    for i in range(len(values)):
        u = (fractions[i] - 1) / (fractions[i] + 1)
        v = u * u
        tail = 1 / 9 + v * (1 / 11 + v * (1 / 13 + v * (1 / 15 + v / 17)))
        result[i] = result[i] * math.log(2) + 2 * u * (
            1 + v * (1 / 3 + v * (1 / 5 + v * (1 / 7 + v * tail)))
        )
    return result


@inlined
def rising_factorial(x: float) -> tuple[float, float]:
    """Return x (x + 1) ... (x + 5), and its derivative."""
    a = x * (x + 5)
    return a * (a + 4) * (a + 6), (2 * x + 5) * (a * (3 * a + 20) + 24)


@inlined
def stirling(z: float, log_z: float) -> tuple[float, float]:
    """Return log-gamma (less a constant) and digamma by Stirling's series, for z of at least 6."""
    w = 1 / z
    v = w * w
    log_gamma = (
        (z - 0.5) * log_z
        - z
        + w * (1 / 12 - v * (1 / 360 - v * (1 / 1260 - v * (1 / 1680 - v / 1188))))
    )
    digamma = log_z - w / 2 - v * (1 / 12 - v * (1 / 120 - v * (1 / 252 - v * (1 / 240 - v / 132))))
    return log_gamma, digamma


@compiled
def count_terms(
    r: Array, counts: Array, n_positive: int, noise: Array
) -> tuple[Array, Array, Array]:
    """Return each count's zero-inflated negative binomial log probability, and its gradients.

    The log probability omits the count's factorial. The gradients are for each ln r, the log of the
    expected count, and for the `noise` parameters. The positive counts must come first.
    """
    size, k = len(r), n_positive
    omega, theta, inflation = noise[0], noise[1], noise[2]
    n, inverse, p, q = np.empty(size), np.empty(size), np.empty(size), np.empty(k)
    for i in range(size):
        excess = omega - 1 + theta * r[i] + 1e-12
        inverse[i], p[i] = 1 / excess, 1 / (1 + excess)
        n[i] = r[i] * inverse[i]
    low, high, ratio, along_n = np.empty(k), np.empty(k), np.empty(k), np.zeros(size)
    for i in range(k):
        low[i], high[i], q[i] = n[i] + SHIFT, n[i] + counts[i] + SHIFT, p[i] / inverse[i]
    for i in range(k):
        (below, below_slope), (above, above_slope) = (
            rising_factorial(n[i]),
            rising_factorial(n[i] + counts[i]),
        )
        both = 1 / (below * above)
        ratio[i] = below * below * both
        along_n[i] = (below_slope * above - above_slope * below) * both
    log_p = vectorised_log(p)
    log_q = vectorised_log(q)
    log_low = vectorised_log(low)
    log_high = vectorised_log(high)
    log_ratio = vectorised_log(ratio)
    terms, weight, log_kept = np.empty(size), np.ones(size), math.log1p(-inflation)
    for i in range(k):
        gamma_low, psi_low = stirling(low[i], log_low[i])
        gamma_high, psi_high = stirling(high[i], log_high[i])
        terms[i] = (
            log_kept
            + gamma_high
            - gamma_low
            + log_ratio[i]
            + n[i] * log_p[i]
            + counts[i] * log_q[i]
        )
        along_n[i] += psi_high - psi_low
    slopes = np.zeros(3)
    slopes[2] = -k / (1 - inflation)
    for i in range(k, size):
        by_chance = math.exp(n[i] * log_p[i])
        zero = inflation + (1 - inflation) * by_chance
        terms[i], weight[i] = zero, (1 - inflation) * by_chance / zero
        slopes[2] += (1 - by_chance) / zero
    log_zeros = vectorised_log(terms[k:])
    for i in range(k, size):
        terms[i] = log_zeros[i - k]
    along_omega, along_theta = 0.0, 0.0
    for i in range(size):
        by_n = (along_n[i] + log_p[i]) * n[i]
        by_excess = weight[i] * ((counts[i] * p[i] - by_n) * inverse[i] - n[i] * p[i])
        along_n[i] = weight[i] * by_n + by_excess * theta * r[i]
        along_omega += by_excess
        along_theta += by_excess * r[i]
    slopes[0], slopes[1] = along_omega, along_theta
    return terms, along_n, slopes


@compiled
def total_terms(r: Array, counts: Array, sigma: float) -> tuple[Array, Array, Array]:
    """Return the normal log density of each total's log, and its gradients for ln r and sigma."""
    terms, along_r, slopes = np.empty(len(r)), np.empty(len(r)), np.zeros(1)
    constant = math.log(sigma) + math.log(2 * math.pi) / 2
    for i in range(len(r)):
        z = math.log(counts[i] / r[i]) / sigma
        terms[i], along_r[i] = -z * z / 2 - constant, z / sigma
        slopes[0] += (z * z - 1) / sigma
    return terms, along_r, slopes


@compiled
def likelihood(levels: Array, noise: Array, model: Density) -> tuple[Array, Array, Array]:
    """Return each count's log-likelihood term, and the gradients of their sum.

    The gradients are for each cell's ln alpha and ln beta, and for the `noise` parameters. `levels`
    has those two logs as rows, with a column per cell.
    """
    n_cells = len(model.spawners)
    juveniles, slopes = np.empty(n_cells), np.zeros((2, n_cells))
    for c in range(n_cells):
        alpha, slopes[0, c] = math.exp(levels[0, c]), 1.0
        juveniles[c] = model.spawners[c] * alpha
        if model.curve != NO_CURVE:
            crowding = model.spawners[c] * math.exp(-levels[1, c])
            if model.curve == RICKER:
                juveniles[c], slopes[1, c] = juveniles[c] * math.exp(-crowding), crowding
            elif alpha > 1:
                # Below 1, eq. 1's denominator could reach zero; there the curve is a straight line.
                share = 1 / (1 + (alpha - 1) * crowding)
                juveniles[c] *= share
                slopes[0, c], slopes[1, c] = 1 - alpha * crowding * share, 1 - share
    r = np.empty(len(model.cell))
    for i in range(len(r)):
        r[i] = min(max(model.area[i] * juveniles[model.cell[i]], 1e-100), 1e100)
    if model.are_totals:
        terms, along_r, along_noise = total_terms(r, model.counts, noise[0])
    else:
        terms, along_r, along_noise = count_terms(r, model.counts, model.n_positive, noise)
    along_cell = np.zeros(n_cells)
    for i in range(len(r)):
        along_cell[model.cell[i]] += along_r[i]
    for c in range(n_cells):
        slopes[0, c] *= along_cell[c]
        slopes[1, c] *= along_cell[c]
    return terms, slopes, along_noise


@compiled
def log_density(position: Array, model: Density) -> tuple[float, Array, Array]:
    """Return the log posterior up to a constant, its gradient, and each count's likelihood term."""
    n_bounded, n_effects, n_cells = len(model.bounds), len(model.effect_size), len(model.spawners)
    gradient, total = np.zeros(len(position)), 0.0
    bounded, share, along_bounded = np.empty(n_bounded), np.empty(n_bounded), np.zeros(n_bounded)
    for b in range(n_bounded):
        share[b] = 1 / (1 + math.exp(-position[2 + b]))
        bounded[b] = model.bounds[b, 0] + (model.bounds[b, 1] - model.bounds[b, 0]) * share[b]
        total += math.log(share[b] * (1 - share[b]))
    levels, centres = np.empty((2, n_cells)), np.zeros(n_effects)
    for level in range(2):
        # A level takes in its effects' means and bias corrections, which widen and shift its prior.
        mean, variance = model.level_priors[level, 0], model.level_priors[level, 1] ** 2
        for e in range(n_effects):
            if model.effect_level[e] == level:
                mean -= bounded[e] ** 2 / 2
                variance += bounded[e] ** 2 / model.effect_size[e]
        pull = (position[level] - mean) / variance
        total -= (pull * pull * variance + math.log(variance)) / 2
        gradient[level] = -pull
        for e in range(n_effects):
            if model.effect_level[e] == level:
                along_bounded[e] += bounded[e] * (
                    (pull * pull - 1 / variance) / model.effect_size[e] - pull
                )
        for c in range(n_cells):
            levels[level, c] = position[level]
    start = 2 + n_bounded
    for e in range(n_effects):
        size, stretch = model.effect_size[e], bounded[e] ** (1 - model.centring[e])
        centres[e] = position[start : start + size].sum() / size
        for c in range(n_cells):
            levels[model.effect_level[e], c] += stretch * (
                position[start + model.effect_of_cell[e, c]] - centres[e]
            )
        start += size
    terms, slopes, along_noise = likelihood(levels, bounded[n_effects:], model)
    total += terms.sum()
    for level in range(2):
        gradient[level] += slopes[level].sum()
    start = 2 + n_bounded
    for e in range(n_effects):
        size, sigma, centring = model.effect_size[e], bounded[e], model.centring[e]
        stretch, precision = sigma ** (1 - centring), sigma ** (-2 * centring)
        for c in range(n_cells):
            gradient[start + model.effect_of_cell[e, c]] += (
                stretch * slopes[model.effect_level[e], c]
            )
        mean_slope, squares, along_stretch = gradient[start : start + size].sum() / size, 0.0, 0.0
        for j in range(start, start + size):
            value = position[j] - centres[e]
            squares += precision * value * value
            along_stretch += gradient[j] * value
            # The block's mean is not used, and is kept standard normal.
            gradient[j] -= mean_slope + precision * value + centres[e]
        total -= squares / 2 + (size - 1) * centring * math.log(sigma) + size * centres[e] ** 2 / 2
        along_bounded[e] += (
            centring * (squares - size + 1) + (1 - centring) * along_stretch
        ) / sigma
        start += size
    for b in range(n_bounded):
        slope = along_bounded[b] if b < n_effects else along_noise[b - n_effects]
        width = model.bounds[b, 1] - model.bounds[b, 0]
        gradient[2 + b] = slope * width * share[b] * (1 - share[b]) + 1 - 2 * share[b]
    return total, gradient, terms
