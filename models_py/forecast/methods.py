"""The simple forecasting methods. Each forecasts the year after the history given, or returns None."""

from dataclasses import dataclass, field

import numpy as np

from models_py.drift import fit_drifting_intercept
from models_py.forecast.ages import AgeClass
from models_py.forecast.history import History
from models_py.interface import Array
from models_py.statistics import regress, varies, with_intercept

MIN_PAIRS = 6
RARE_SHARE = 0.02
CYCLE_YEARS = 4
SMOOTHING = 0.3
"""The weight of the latest run in the smoother."""


@dataclass(frozen=True)
class Forecast:
    """One year's forecast run, in total and by age."""

    total: float
    at_age: dict[int, float] = field(default_factory=dict)
    european: dict[AgeClass, float] = field(default_factory=dict)
    is_admitted: bool = True
    """Whether it may have weight in the combination."""
    doubt: str = ""
    """Why it is not admitted, where the user should be told."""

    @classmethod
    def of_classes(cls, total: float, fish: dict[AgeClass, float]) -> "Forecast":
        """Return the forecast that has these fish in each class, whether of total or European ages."""
        at_age = {age: sum(n for one, n in fish.items() if one.age == age) for age, _ in fish}
        return cls(total, at_age, {one: n for one, n in fish.items() if one.freshwater is not None})


def _sum_ages(past: History, fish: Array) -> Forecast | None:
    """Return the forecast that has these fish at each age, or None if any is unknown."""
    if not (len(fish) and np.isfinite(fish).all()):
        return None
    return Forecast(float(fish.sum()), dict(zip(past.ages.tolist(), fish.tolist(), strict=True)))


def _recent_rows(past: History, values: Array, count: int) -> Array:
    """Return the last `count` known rows of the brood line being forecast, newest first."""
    in_line = values[::-1][past.step - 1 :: past.step]
    return (
        in_line[np.isfinite(in_line.reshape(len(in_line), -1)).all(axis=1)][:count]
        if in_line.size
        else in_line[:0]
    )


def _average_recent_runs(past: History, count: int) -> Forecast | None:
    """Forecast the mean of the line's last `count` runs, split by their ages; None if there are none."""
    if not len(runs := _recent_rows(past, past.run, count)):
        return None
    ages = _recent_rows(past, past.at_age, count).sum(axis=0)
    shares = ages / ages.sum() if ages.any() else ages[:0]
    return Forecast(
        float(runs.mean()),
        dict(zip(past.ages.tolist(), (runs.mean() * shares).tolist(), strict=False)),
    )


def forecast_last_run(past: History) -> Forecast | None:
    """Forecast a repeat of the latest known run of the same brood line, or return None if there is none."""
    return _average_recent_runs(past, 1)


def forecast_recent_mean(past: History, years: int) -> Forecast | None:
    """Forecast the mean of the last `years` known runs of the same brood line, or return None if none."""
    return _average_recent_runs(past, years)


def forecast_smoothed_run(past: History) -> Forecast | None:
    """Forecast by exponential smoothing of the line's log runs, or return None if there are none."""
    if not len(runs := _recent_rows(past, past.run, len(past.run))):
        return None
    weights = SMOOTHING * (1 - SMOOTHING) ** np.arange(len(runs))
    weights[-1] /= SMOOTHING
    return Forecast(past.offset * float(np.expm1(weights @ np.log1p(runs / past.offset))))


def forecast_from_cycle(past: History) -> Forecast | None:
    """Forecast a repeat of the run of four years before, or return None if that is unknown."""
    run, at_age = past.run[-CYCLE_YEARS], past.at_age[-CYCLE_YEARS]
    if np.isnan(run):
        return None
    return (
        _sum_ages(past, at_age * run / at_age.sum()) if at_age.sum() > 0 else Forecast(float(run))
    )


def forecast_from_siblings(past: History, years: int, *, drifts: bool) -> Forecast | None:
    """Forecast each age by a log-log regression on the same brood's return one year younger.

    An age that is rare or cannot be regressed gets its mean over the last `years`. With `drifts`,
    the intercept follows a random walk. Returns None if the latest year's ages are unknown, or if
    no age can be regressed.
    """
    if len(past.ages) < 2 or not np.isfinite(past.at_age[-1]).all():
        return None
    fish = _recent_rows(past, past.at_age, years).mean(axis=0)
    usual = np.nanmean(past.at_age, axis=0)
    # Sampling finds none of an age in some years. A small part of its mean keeps the log finite.
    offsets = 0.05 * usual + past.offset / 2
    logs, n_regressed = np.log(past.at_age + offsets), 0
    table = past.total_ages
    unknown = {one.age for one, n in zip(table.classes, table.fish[-1], strict=True) if np.isnan(n)}
    for age in range(1, len(past.ages)):
        younger, older = logs[:-1, age - 1], logs[1:, age]
        known = np.isfinite(younger + older)
        if (
            usual[age] < RARE_SHARE * usual.sum()
            or past.ages[age - 1] in unknown
            or known.sum() < MIN_PAIRS
            or not (varies(younger[known]) and varies(older[known]))
        ):
            continue
        design = with_intercept(younger[known])
        if drifts:
            fit = fit_drifting_intercept(past.years[1:][known], design, older[known])
            intercept, slope = fit.intercepts(past.years[-1:])[0][0], fit.regression.coefficients[1]
        else:
            intercept, slope = regress(design, older[known]).coefficients
        # Far outside what has been seen, a steep line would forecast absurd runs.
        forecast = min(intercept + slope * logs[-1, age - 1], older[known].max() + 1)
        fish[age], n_regressed = max(np.exp(forecast) - offsets[age], 0), n_regressed + 1
    return _sum_ages(past, fish) if n_regressed else None


def forecast_from_ricker(past: History, covariate: str | None = None) -> Forecast | None:
    """Forecast each age as its brood's Ricker recruits, times the share that usually returns then.

    Recruits per spawner are capped at the highest seen. A brood whose `covariate` is not yet
    observed gets its mean. Returns None if there are too few complete broods, the terms cannot be
    told apart, or a returning brood's spawners are unknown.
    """
    n = len(past.years)
    if not len(past.ages) or n <= past.ages[-1] + MIN_PAIRS:
        return None
    returns = past.brood_returns()
    recruits, columns = returns.sum(axis=1), [past.spawners]
    known = (recruits > 0) & (past.spawners[: len(recruits)] > 0)
    if covariate:
        values = past.covariates[covariate].values
        known &= np.isfinite(values[: len(recruits)])
    broods = np.flatnonzero(known)
    if len(broods) < MIN_PAIRS + bool(covariate):
        return None
    if covariate:
        # A brood whose covariate is not yet observed is given the mean.
        columns.append(np.where(np.isfinite(values), values, values[broods].mean()))
    design = with_intercept(*columns)
    fit = regress(design[broods], np.log(recruits[broods] / past.spawners[broods]))
    parents = n - past.ages
    ratios = np.minimum(
        design[parents] @ fit.coefficients, np.log(recruits[broods] / past.spawners[broods]).max()
    )
    maturity = (returns[broods] / recruits[broods, None])[-15:].mean(axis=0)
    fish = past.spawners[parents] * np.exp(ratios) * maturity
    return _sum_ages(past, np.where(maturity > 0, fish, 0)) if fit.is_full_rank else None
