"""The dynamic regression: each age class's log fish, from its siblings, its spawners and its own past."""

import numpy as np

from models_py.forecast.ages import AgeClass, AgeTable
from models_py.forecast.history import History, lag
from models_py.forecast.kalman import fill_and_centre, predict_last
from models_py.forecast.methods import CYCLE_YEARS, Forecast
from models_py.interface import Array

PRIORS = {
    "the brood's return a year younger": (0.5, 0.25),
    "the brood's return two years younger": (0.1, 0.1),
    "the brood's spawners": (0.3, 0.25),
    "the same class four years before": (0.05, 0.15),
}
"""The mean and standard deviation of the slope on the log of each predictor."""
_PRIOR_MEAN, _PRIOR_SD = (np.array(values) for values in zip(*PRIORS.values(), strict=True))
CLASS_OFFSET_SHARE, RUN_OFFSET_SHARE = 0.1, 0.002
"""Sampling finds none of a class in some years. These parts of the usual class and run keep logs finite."""
SPAWNER_OFFSET_SHARE = 0.01
MIN_AGED_YEARS = 6
MAX_LOG_RISE = 0.5
"""How far a class's forecast may lie above the most that was ever seen."""


def forecast_dynamically(
    past: History, main_age: int | None, *, uses_ages: bool = True
) -> Forecast | None:
    """Forecast each class by the Kalman filter, and add them up. Returns None if the line has had no fish.

    The classes are European ages if the recent runs have them, or else total ages. Without either, the
    whole run is one class, whose spawners are those of `main_age` years before.
    """
    # Of the history's years and the one to forecast, these are of the same brood line.
    line = np.arange(len(past.years), -1, -past.step)[::-1]
    runs = past.run[line[:-1]]
    if not (runs > 0).any():
        return None
    table = _choose_ages(past, line[:-1][np.isfinite(runs)]) if uses_ages else None
    is_by_age = table is not None
    table = table or AgeTable([AgeClass(main_age or 0)], past.run[:, None])
    offsets = CLASS_OFFSET_SHARE * _geometric_mean(table.fish[line[:-1]])
    offsets += RUN_OFFSET_SHARE * _geometric_mean(runs)
    logs = dict(zip(table.classes, np.log(table.fish + offsets).T, strict=True))
    unknown = np.full(len(past.years), np.nan)
    spawners = unknown
    if (past.spawners > 0).any() and (is_by_age or main_age):
        spawners = np.log(past.spawners + SPAWNER_OFFSET_SHARE * _geometric_mean(past.spawners))
    fish = {}
    for (one, own), offset in zip(logs.items(), offsets, strict=True):
        y = np.append(own, np.nan)[line]
        if not len(known := np.flatnonzero(np.isfinite(y))):
            continue
        predictors = [
            lag(logs.get(one.younger(1), unknown), 1),
            lag(logs.get(one.younger(2), unknown), 2),
            lag(spawners, one.age),
            lag(own, CYCLE_YEARS),
        ]
        x, mean = np.column_stack(predictors)[line[known[0] :]], y[known].mean()
        log = mean + predict_last(y[known[0] :] - mean, fill_and_centre(x), _PRIOR_MEAN, _PRIOR_SD)
        fish[one] = max(float(np.exp(min(log, y[known].max() + MAX_LOG_RISE)) - offset), 0.0)
    # Taking the offsets off again can leave nothing, which is no forecast for a stock that has had fish.
    total = max(sum(fish.values()), float(runs[runs > 0].min()) / 2)
    return Forecast.of_classes(total, fish if is_by_age else {})


def _choose_ages(past: History, known_runs: Array) -> AgeTable | None:
    """Return the finest table of ages that covers enough of these runs, and most of the latest ones.

    A table that lacks the latest runs would leave the filter blind to them.
    """
    for table in (past.european_ages, past.total_ages):
        is_aged = table.is_aged()[known_runs]
        is_recent = is_aged[-1] and is_aged[-4:].mean() >= 0.75
        if is_recent and is_aged.sum() >= min(MIN_AGED_YEARS, len(known_runs)):
            return table
    return None


def _geometric_mean(values: Array) -> Array:
    """Return the geometric mean of each column's values above zero, or 0 for a column without any."""
    is_positive = values > 0
    count = is_positive.sum(axis=0)
    logs = np.log(np.where(is_positive, values, 1)).sum(axis=0)
    return np.where(count > 0, np.exp(logs / np.maximum(count, 1)), 0)
