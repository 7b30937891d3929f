"""The Kalman filter of the dynamic regression.

    y[t] = level[t] + a[t] + x[t] . b[t] + noise

The level and the slopes b follow random walks, and a is an AR(1) process. The level starts unknown, and
each slope from a normal prior. The variances are fixed, since a few dozen years cannot estimate them.
"""

import numpy as np

from models_py.compiled import compiled
from models_py.interface import Array

NOISE_VARIANCE = 0.25
AR_CORRELATION = 0.5
AR_VARIANCE = 0.1
"""The variance of the AR(1) term's innovations."""
LEVEL_DRIFTS = (0.002, 0.02, 0.1)
"""The yearly variances of the level that are tried."""
SLOPE_DRIFT = 0.02
"""The yearly variance of a slope, as a share of its prior variance."""
UNKNOWN_VARIANCE = 1e4
ERROR_MEMORY = 0.93
"""The weight of a year's error, relative to that of the year after it."""


@compiled
def predict_last(y: Array, x: Array, prior_mean: Array, prior_sd: Array) -> float:
    """Predict the last y from the earlier ones, which may have gaps but must start with a value.

    `x` is year by predictor. Each of `LEVEL_DRIFTS` gives a prediction, and they are averaged, weighted
    by the inverse of their mean squared errors so far.
    """
    n_states = len(prior_mean) + 2
    design, gain = np.ones(n_states), np.zeros(n_states)
    weighted, total_weight = 0.0, 0.0
    for drift in LEVEL_DRIFTS:
        state, covariance = np.zeros(n_states), np.zeros((n_states, n_states))
        covariance[0, 0] = UNKNOWN_VARIANCE
        covariance[1, 1] = AR_VARIANCE / (1 - AR_CORRELATION**2)
        for i in range(2, n_states):
            state[i], covariance[i, i] = prior_mean[i - 2], prior_sd[i - 2] ** 2
        predicted, squares = 0.0, 0.0
        for t in range(len(y)):
            for i in range(2, n_states):
                design[i] = x[t, i - 2]
            predicted, variance = 0.0, NOISE_VARIANCE
            for i in range(n_states):
                gain[i] = 0.0
                for j in range(n_states):
                    gain[i] += covariance[i, j] * design[j]
                predicted += design[i] * state[i]
                variance += design[i] * gain[i]
            if t < len(y) - 1 and np.isfinite(y[t]):
                error = y[t] - predicted
                squares = ERROR_MEMORY * squares + error * error if t else 0.0
                for i in range(n_states):
                    state[i] += gain[i] * error / variance
                    for j in range(n_states):
                        covariance[i, j] -= gain[i] * gain[j] / variance
            state[1] *= AR_CORRELATION
            for i in range(n_states):
                covariance[1, i] *= AR_CORRELATION
                covariance[i, 1] *= AR_CORRELATION
            covariance[0, 0] += drift
            covariance[1, 1] += AR_VARIANCE
            for i in range(2, n_states):
                covariance[i, i] += SLOPE_DRIFT * prior_sd[i - 2] ** 2
        weighted += predicted / (squares + 1e-9)
        total_weight += 1 / (squares + 1e-9)
    return weighted / total_weight


@compiled
def fill_and_centre(x: Array) -> Array:
    """Return the columns less their means, after giving each gap the mean of the five values before it.

    A gap before a column's first value gets the mean of its first five. An empty column becomes zeros.
    """
    filled = np.zeros(x.shape)
    known = np.empty(len(x))
    for column in range(x.shape[1]):
        n_known = 0
        for value in x[:, column]:
            if np.isfinite(value):
                known[n_known] = value
                n_known += 1
        if n_known == 0:
            continue
        n_before = 0
        for t in range(len(x)):
            if np.isfinite(x[t, column]):
                filled[t, column] = x[t, column]
                n_before += 1
            else:
                end = n_before if n_before else min(n_known, 5)
                filled[t, column] = known[max(end - 5, 0) : end].mean()
        mean = filled[:, column].mean()
        for t in range(len(x)):
            filled[t, column] -= mean
    return filled
