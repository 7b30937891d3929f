"""The compiled likelihood, its exact gradient, and the L-BFGS optimiser that maximises it.

Given the data, the trends have a block-tridiagonal precision matrix. One pass forward and one back
give the likelihood and the smoothed moments, and Fisher's identity turns those into the gradient.
Years are the last axis throughout, so that the inner loops are long and regular.

`theta` holds Z by row, then D by row, then the error parameters that error_structures.py describes.
"""

import math
from typing import NamedTuple

import numpy as np

from models_py.compiled import compiled
from models_py.interface import Array

FIRST_VARIANCE = 6.0
MIN_VARIANCE = 1e-5
"""The minimum variance. At zero, a stock that a trend fits exactly would have infinite weight."""
LBFGS_MEMORY = 8


class Problem(NamedTuple):
    """The data and the model's shape, as the plain arrays that the kernels take."""

    y: Array
    """The response as stock by year, with zero where it is missing."""
    seen: Array
    """1 where y is present, else 0."""
    d: Array
    """The covariates, as covariate by stock by year."""
    n_trends: int
    group: Array
    """Each stock's group. Its members share a variance."""
    group_size: Array
    covariance_at: Array
    """Where each group's covariance is among the error parameters, or -1."""
    n_seen: Array
    """The number of stocks with data, as group by year."""
    is_dense: bool
    step: int
    """Years from one step of a trend to the next: 2 where pink salmon have both lines."""


@compiled
def invert(matrix: Array, n: int) -> float:
    """Invert the leading n by n block of a positive-definite matrix in place.

    Returns the log of the block's determinant.
    """
    log_det, product = 0.0, 1.0
    for k in range(n):
        pivot = matrix[k, k]
        product *= pivot if pivot > 0 else np.nan
        if k % 8 == 7:
            log_det, product = log_det + math.log(product), 1.0
        inverse = 1 / pivot
        matrix[k, k] = 1.0
        for j in range(n):
            matrix[k, j] *= inverse
        for i in range(n):
            if i != k:
                factor = matrix[i, k]
                matrix[i, k] = 0.0
                for j in range(n):
                    matrix[i, j] -= factor * matrix[k, j]
    return log_det + math.log(product)


@compiled
def smooth(information: Array, score: Array, step: int) -> tuple[Array, Array, float]:
    """Return the trends' smoothed means and variances, and their part of the deviance.

    `information` is each year's Z' R^-1 Z, and `score` its Z' R^-1 (y - D d). The means and
    variances end with `step` extra years of zeros.
    """
    m, n_years = score.shape
    inverse, carried = np.empty((n_years, m, m)), np.empty((n_years, m))
    block, deviance = np.empty((m, m)), step * m * math.log(FIRST_VARIANCE)
    for t in range(n_years):
        for j in range(m):
            total = score[j, t]
            for k in range(m):
                block[j, k] = information[max(j, k), min(j, k), t]
                if t >= step:
                    block[j, k] -= inverse[t - step, j, k]
                    total += inverse[t - step, j, k] * carried[t - step, k]
            block[j, j] += (1.0 if t >= step else 1 / FIRST_VARIANCE) + (t < n_years - step)
            carried[t, j] = total
        deviance += invert(block, m)
        for j in range(m):
            for k in range(m):
                inverse[t, j, k] = block[j, k]
    mean, variance = np.zeros((m, n_years + step)), np.zeros((m, m, n_years + step))
    for t in range(n_years - 1, -1, -1):
        for j in range(m):
            total = 0.0
            for k in range(m):
                total += inverse[t, j, k] * (carried[t, k] + mean[k, t + step])
                product = 1.0 * (j == k)
                for n in range(m):
                    product += inverse[t, j, n] * variance[n, k, t + step]
                block[j, k] = product
            mean[j, t] = total
            deviance += (total - mean[j, t + step]) ** 2 * (t < n_years - step)
            deviance += total**2 / FIRST_VARIANCE * (t < step)
            for k in range(j + 1):
                product = 0.0
                for n in range(m):
                    product += block[j, n] * inverse[t, n, k]
                variance[j, k, t] = variance[k, j, t] = product
    return mean, variance, deviance


@compiled
def grouped_precision(phi: Array, problem: Problem) -> tuple[Array, Array, float]:
    """Return a grouped R's inverse, as `weight` and `share`, and its log determinant over all years.

    A group's R is a I + c 11', whose inverse over k stocks is (I - share 11') / a. The weight, 1/a,
    is per group, and the share is group by year.
    """
    n_groups, n_years = problem.n_seen.shape
    weight, share, log_det = np.empty(n_groups), np.zeros((n_groups, n_years)), 0.0
    n_seen = problem.n_seen
    for g in range(n_groups):
        a, count = MIN_VARIANCE + phi[g] ** 2, 0.0
        weight[g] = 1 / a
        for t in range(n_years):
            count += n_seen[g, t]
        log_det += count * math.log(a)
        if problem.covariance_at[g] >= 0:
            c = (MIN_VARIANCE + phi[problem.covariance_at[g]] ** 2 - a) / problem.group_size[g]
            for t in range(n_years):
                share[g, t] = c / (a + n_seen[g, t] * c)
                log_det += math.log(1 + n_seen[g, t] * c / a)
    return weight, share, log_det


@compiled
def dense_precision(phi: Array, seen: Array) -> tuple[Array, float]:
    """Return each year's inverse of an unconstrained R, and the log determinant over all years.

    R is L L' plus the minimum variance. It is inverted again only when the set of missing stocks
    changes.
    """
    n, n_years = seen.shape
    full, block = np.zeros((n, n)), np.empty((n, n))
    for i in range(n):
        for j in range(i + 1):
            total = MIN_VARIANCE * (i == j)
            for k in range(j + 1):
                total += phi[i * (i + 1) // 2 + k] * phi[j * (j + 1) // 2 + k]
            full[i, j] = full[j, i] = total
    precision, log_det, this_year = np.empty((n, n, n_years)), 0.0, 0.0
    for t in range(n_years):
        is_new = t == 0
        for i in range(n):
            is_new = is_new or seen[i, t] != seen[i, t - 1]
        if is_new:
            for i in range(n):
                for j in range(n):
                    block[i, j] = full[i, j] if seen[i, t] * seen[j, t] else 1.0 * (i == j)
            this_year = invert(block, n)
        log_det += this_year
        for i in range(n):
            for j in range(n):
                precision[i, j, t] = block[i, j] * seen[i, t]
    return precision, log_det


@compiled
def apply_precision(
    values: Array, problem: Problem, weight: Array, share: Array, precision: Array
) -> Array:
    """Return each stock-by-year layer of `values` multiplied by each year's inverse of R.

    That inverse is `precision` for an unconstrained R, and otherwise `weight` and `share`.
    """
    layers, n, n_years = values.shape
    seen, group, result = problem.seen, problem.group, np.zeros(values.shape)
    sums = np.zeros((layers, len(weight), n_years))
    for layer in range(layers):
        for i in range(n):
            if problem.is_dense:
                for j in range(n):
                    for t in range(n_years):
                        result[layer, i, t] += precision[i, j, t] * values[layer, j, t]
            elif problem.covariance_at[group[i]] >= 0:
                g = group[i]
                for t in range(n_years):
                    sums[layer, g, t] += seen[i, t] * values[layer, i, t]
        for i in range(0 if problem.is_dense else n):
            g = group[i]
            w = weight[g]
            for t in range(n_years):
                result[layer, i, t] = (
                    w * seen[i, t] * (values[layer, i, t] - share[g, t] * sums[layer, g, t])
                )
    return result


@compiled
def grouped_gradient(
    phi: Array, problem: Problem, weight: Array, share: Array, left: Array, right: Array, out: Array
) -> None:
    """Write into `out` the log-likelihood's gradient for the parameters of a grouped R.

    Twice the gradient for R is the sum over layers of left right', minus the inverse of R.
    """
    layers, n, n_years = left.shape
    n_seen, n_groups = problem.n_seen, len(weight)
    along_a, sums = np.zeros(n_groups), np.zeros((2, layers, n_groups, n_years))
    for layer in range(layers):
        for i in range(n):
            g, total = problem.group[i], 0.0
            for t in range(n_years):
                total += left[layer, i, t] * right[layer, i, t]
            along_a[g] += total
            if problem.covariance_at[g] >= 0:
                for t in range(n_years):
                    sums[0, layer, g, t] += left[layer, i, t]
                for t in range(n_years):
                    sums[1, layer, g, t] += right[layer, i, t]
    for g in range(n_groups):
        trace, along_c, at = 0.0, 0.0, problem.covariance_at[g]
        for t in range(n_years):
            trace += n_seen[g, t] * (1 - share[g, t])
        if at >= 0:
            for t in range(n_years):
                along_c -= weight[g] * n_seen[g, t] * (1 - n_seen[g, t] * share[g, t])
                for layer in range(layers):
                    along_c += sums[0, layer, g, t] * sums[1, layer, g, t]
            along_c /= problem.group_size[g]
            out[at] = phi[at] * along_c
        out[g] = phi[g] * (along_a[g] - weight[g] * trace - along_c)


@compiled
def dense_gradient(phi: Array, precision: Array, left: Array, right: Array, out: Array) -> None:
    """Write into `out` the log-likelihood's gradient for the Cholesky factor of an unconstrained R."""
    layers, n, n_years = left.shape
    for at in range(len(out)):
        out[at] = 0.0
    for i in range(n):
        for j in range(n):
            slope = 0.0
            for t in range(n_years):
                slope -= precision[i, j, t]
            for layer in range(layers):
                for t in range(n_years):
                    slope += left[layer, i, t] * right[layer, j, t]
            for k in range(min(i, j) + 1):
                out[i * (i + 1) // 2 + k] += slope * phi[j * (j + 1) // 2 + k]


@compiled
def evaluate(theta: Array, problem: Problem, gradient: Array) -> tuple[float, Array, Array]:
    """Return the log-likelihood and the trends' smoothed means and variances, and fill `gradient`."""
    y, d, m = problem.y, problem.d, problem.n_trends
    p, n, n_years = d.shape
    phi = theta[n * (m + p) :]
    if problem.is_dense:
        weight, share = np.empty(0), np.empty((0, 0))
        precision, deviance = dense_precision(phi, problem.seen)
    else:
        precision = np.empty((0, 0, 0))
        weight, share, deviance = grouped_precision(phi, problem)
    # Layers 0 to m - 1 hold the columns of Z, and layer m the data less the covariates' effects.
    layers = np.empty((m + 1, n, n_years))
    for i in range(n):
        for j in range(m):
            z = theta[i * m + j]
            for t in range(n_years):
                layers[j, i, t] = z
        for t in range(n_years):
            layers[m, i, t] = y[i, t]
        for c in range(p):
            effect = theta[n * m + i * p + c]
            for t in range(n_years):
                layers[m, i, t] -= effect * d[c, i, t]
    left = apply_precision(layers, problem, weight, share, precision)
    information, score = np.zeros((m, m, n_years)), np.zeros((m, n_years))
    for i in range(n):
        for j in range(m):
            z = theta[i * m + j]
            for t in range(n_years):
                score[j, t] += z * left[m, i, t]
            for k in range(j + 1):
                for t in range(n_years):
                    information[j, k, t] += z * left[k, i, t]
    mean, variance, trend_deviance = smooth(information, score, problem.step)
    deviance += trend_deviance + math.log(2 * math.pi) * problem.n_seen.sum()
    # Layer m now becomes the residuals, and `right` the weighted loadings times the variance.
    right = np.zeros((m + 1, n, n_years))
    for i in range(n):
        for j in range(m):
            z = theta[i * m + j]
            for t in range(n_years):
                layers[m, i, t] -= z * mean[j, t]
            for k in range(m):
                for t in range(n_years):
                    right[j, i, t] += left[k, i, t] * variance[k, j, t]
    weighted = apply_precision(layers[m:], problem, weight, share, precision)
    for i in range(n):
        for t in range(n_years):
            left[m, i, t] = right[m, i, t] = weighted[0, i, t]
        for t in range(n_years):
            deviance += weighted[0, i, t] * layers[m, i, t]
        for j in range(m):
            total = 0.0
            for t in range(n_years):
                total += weighted[0, i, t] * mean[j, t] - right[j, i, t]
            gradient[i * m + j] = total
        for c in range(p):
            total = 0.0
            for t in range(n_years):
                total += weighted[0, i, t] * d[c, i, t]
            gradient[n * m + i * p + c] = total
    if problem.is_dense:
        dense_gradient(phi, precision, left, right, gradient[n * (m + p) :])
    else:
        grouped_gradient(phi, problem, weight, share, left, right, gradient[n * (m + p) :])
    return -deviance / 2, mean, variance


@compiled
def lbfgs_direction(
    gradient: Array, steps: Array, changes: Array, scale: Array, count: int
) -> Array:
    """Return the L-BFGS search direction, from the latest steps and changes of gradient.

    `count` is how many of those have been stored so far, and `scale` is each parameter's rough
    variance.
    """
    size, kept = len(gradient), min(count, LBFGS_MEMORY)
    direction, alpha, curvature = gradient.copy(), np.empty(LBFGS_MEMORY), np.empty(LBFGS_MEMORY)
    factor = 1.0
    for back in range(kept):
        at, along, step_curvature = (count - 1 - back) % LBFGS_MEMORY, 0.0, 0.0
        for i in range(size):
            along += steps[at, i] * direction[i]
            step_curvature += steps[at, i] * changes[at, i]
        alpha[at], curvature[at] = along / step_curvature, step_curvature
        for i in range(size):
            direction[i] -= along / step_curvature * changes[at, i]
        if back == 0:
            length = 0.0
            for i in range(size):
                length += scale[i] * changes[at, i] ** 2
            factor = step_curvature / length
    for i in range(size):
        direction[i] *= factor * scale[i]
    for back in range(kept - 1, -1, -1):
        at, along = (count - 1 - back) % LBFGS_MEMORY, 0.0
        for i in range(size):
            along += changes[at, i] * direction[i]
        along = alpha[at] - along / curvature[at]
        for i in range(size):
            direction[i] += along * steps[at, i]
    return direction


@compiled
def lbfgs(
    start: Array, problem: Problem, scale: Array, tolerance: float, max_steps: int
) -> tuple[float, Array, bool]:
    """Maximise the log-likelihood by L-BFGS, until the remaining gain looks below `tolerance`.

    Returns the log-likelihood, the parameters and whether it converged within `max_steps`. `scale`
    is each parameter's rough variance. No step lowers the likelihood. SciPy's L-BFGS costs several
    times the likelihood itself on each step.
    """
    size = len(start)
    theta, trial = start.copy(), start.copy()
    gradient, trial_gradient = np.empty(size), np.empty(size)
    steps, changes = np.empty((LBFGS_MEMORY, size)), np.empty((LBFGS_MEMORY, size))
    log_likelihood, count, n_small_gains = evaluate(theta, problem, gradient)[0], 0, 0
    for _ in range(max_steps):
        direction, slope, longest = (
            lbfgs_direction(gradient, steps, changes, scale, count),
            0.0,
            0.0,
        )
        for i in range(size):
            slope += direction[i] * gradient[i]
            longest = max(longest, abs(direction[i]))
        n_small_gains = n_small_gains + 1 if slope < tolerance else 0
        if n_small_gains == 3:
            return log_likelihood, theta, True
        length, trial_log_likelihood = min(1.0, 0.5 / longest), -np.inf
        for _ in range(25):
            for i in range(size):
                trial[i] = theta[i] + length * direction[i]
            trial_log_likelihood = evaluate(trial, problem, trial_gradient)[0]
            if trial_log_likelihood >= log_likelihood + 1e-4 * length * slope:
                break
            length *= 0.3
        if not trial_log_likelihood > log_likelihood:
            return log_likelihood, theta, slope < 1e-3
        curvature = 0.0
        for i in range(size):
            curvature += (trial[i] - theta[i]) * (gradient[i] - trial_gradient[i])
        if curvature > 1e-14:
            for i in range(size):
                steps[count % LBFGS_MEMORY, i] = trial[i] - theta[i]
                changes[count % LBFGS_MEMORY, i] = gradient[i] - trial_gradient[i]
            count += 1
        else:
            count = 0
        log_likelihood, theta, trial = trial_log_likelihood, trial, theta
        gradient, trial_gradient = trial_gradient, gradient
    return log_likelihood, theta, False
