"""One-step-ahead forecasts, and their errors beside those of the paper's three simpler methods.

The paper's forecasts use parameters fitted to all years. The honest ones use nothing from the year
forecast or later: not for scaling, not for fitting, and not for choosing the model.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from models_py.dfa.error_structures import ErrorStructure
from models_py.dfa.kernel import FIRST_VARIANCE
from models_py.dfa.likelihood import Solution, Spec, unpack
from models_py.dfa.options import Options
from models_py.dfa.panel import Panel, min_usable_broods
from models_py.dfa.ranking import find_best
from models_py.dfa.search import search
from models_py.interface import Array, Spread
from models_py.result import Rows

RANDOM_DRAWS = 10_000
MIN_PAST_YEARS = 10


class SelectedSpecs(NamedTuple):
    """The models that the honest forecasts use."""

    best: Spec
    trends_only: Spec
    """The best model without covariates."""


@dataclass(frozen=True)
class ForecastJob:
    """One model to refit on past years, as one piece of work."""

    past: Panel
    spec: Spec
    options: Options


def one_step_ahead(solution: Solution, panel: Panel) -> Array:
    """Return the Kalman filter's forecast of each stock in each year, from the years before it.

    The forecasts are z-scored, as `panel.y` is, and are stock by year.
    """
    z, d, r = unpack(
        solution.spec, ErrorStructure(solution.spec.errors, panel.regions), solution.theta
    )
    forecasts = np.einsum("ic,cit->it", d, panel.d(solution.spec.covariates))
    # The trends' mean and variance, for each brood line.
    states = [(np.zeros(z.shape[1]), FIRST_VARIANCE * np.eye(z.shape[1]))] * panel.step
    for t, observed in enumerate(panel.y.T):
        mean, variance = states[t % panel.step]
        forecasts[:, t] += z @ mean
        seen = np.isfinite(observed)
        gain = np.linalg.solve(
            z[seen] @ variance @ z[seen].T + r[np.ix_(seen, seen)], z[seen] @ variance
        ).T
        states[t % panel.step] = (
            mean + gain @ (observed - forecasts[:, t])[seen],
            variance - gain @ z[seen] @ variance + np.eye(len(mean)),
        )
    return forecasts


def _last_values(panel: Panel) -> Array:
    """Return, for each stock and year, its latest earlier z-score in the same brood line, or NaN."""
    line = np.arange(len(panel.years)) % panel.step
    return pd.DataFrame(panel.y.T).groupby(line).ffill().shift(panel.step).to_numpy().T


def _report_rmse(rows: Rows, panel: Panel, prefix: str, errors: dict[str, Array]) -> None:
    """Add each method's RMSE per stock, in standard deviations, as the term `<prefix>_<method>`.

    `errors` has each method's squared errors, as stock by year. Only the years that every method
    forecasts are scored, and a stock with none gets no row.
    """
    scored = np.isfinite(np.sum(list(errors.values()), axis=0))
    some = scored.any(axis=1)
    by_stock = rows.about(**{name: panel.stocks[name][some] for name in panel.stocks})
    for method, squares in errors.items():
        means = np.where(scored, squares, 0).sum(axis=1)[some] / scored.sum(axis=1)[some]
        by_stock.estimate(f"{prefix}_{method}", np.sqrt(means))


def _random_squares(errors: Array, scale: Array | float, random: np.random.Generator) -> Array:
    """Return the mean squared error of random forecasts, drawn from a normal about the series' mean.

    `errors` are the observations minus that mean, and `scale` is the normal's standard deviation.
    The result has one value per observation.
    """
    draws = random.standard_normal(RANDOM_DRAWS)
    return errors**2 - 2 * errors * scale * draws.mean() + scale**2 * np.mean(draws**2)


def report_papers_forecasts(
    rows: Rows, best: Solution, plain: Solution, panel: Panel, options: Options
) -> None:
    """Add one-step forecasts and their errors, with parameters fitted to all years as in the paper.

    `plain` is the best model without covariates.
    """
    y, forecasts = panel.y, one_step_ahead(best, panel)
    for i, (stock, species) in enumerate(panel.stocks[["stock", "species"]].to_numpy()):
        rows.add(
            "series",
            stock=stock,
            species=species,
            quantity="forecast_all_years_fit",
            year=panel.years[1:],
            observed=y[i, 1:],
            estimate=forecasts[i, 1:],
        )
    _report_rmse(
        rows,
        panel,
        "rmse",
        {
            "model": (y - forecasts) ** 2,
            "trends_only": (y - one_step_ahead(plain, panel)) ** 2,
            "last_value": (y - _last_values(panel)) ** 2,
            "random": _random_squares(y, 1, options.random(1)),
        },
    )


def _select_on_past_years(
    past: Panel, trends: Sequence[int], errors: Sequence[str], options: Options, spread: Spread
) -> SelectedSpecs | None:
    """Return the best model and the best without covariates, or None if none can be ranked.

    Covariates are chosen by forward selection: each step adds the best one.
    """
    fit_sets = partial(
        search,
        past,
        trends=trends,
        errors=errors,
        starts=options.starts,
        seed=options.seed,
        spread=spread,
    )
    latest = found = fit_sets([()])
    plain = find_best(found, past)
    for _ in range(min(options.max_covariates, len(past.covariates))):
        if not (leader := find_best(latest, past)):
            break
        included = leader.spec.covariates
        sets = [
            tuple(n for n in past.covariates if n in (*included, new))
            for new in past.covariates
            if new not in included
        ]
        latest = fit_sets(sets, known=found)
        found = found + latest
    best = find_best(found, past)
    return SelectedSpecs(best.spec, trends_only=plain.spec) if best and plain else None


def _refit_and_forecast(job: ForecastJob) -> Array:
    """Refit one model on the past years, and return each stock's forecast ln(R/S) for the next."""
    past, spec, options = job.past, job.spec, job.options
    (solution,) = search(
        past,
        sets=[spec.covariates],
        trends=[spec.trends],
        errors=[spec.errors],
        starts=2 * options.starts,
        seed=options.seed,
        spread=Spread(),
    )
    return (past.baseline + past.scale * one_step_ahead(solution, past))[:, -1]


def report_honest_forecasts(
    rows: Rows,
    panel: Panel,
    trends: Sequence[int],
    errors: Sequence[str],
    options: Options,
    spread: Spread,
) -> None:
    """Add forecasts of the last years and their errors, each made from the earlier years alone.

    The model is chosen once, on the years before the first forecast, and is refitted for each year.
    If there are too few years, it only warns. With `forecast_years` at 0, it does nothing.
    """
    n_years = len(panel.years)
    origins = range(max(n_years - options.forecast_years, MIN_PAST_YEARS), n_years)
    pasts = [
        past
        for t in origins
        if len((past := panel.before(t, min_usable_broods(options))).stocks) > 1
    ]
    usable = [m for m in trends if pasts and m < len(pasts[0].stocks)]
    specs = (
        _select_on_past_years(
            pasts[0], trends=usable, errors=errors, options=options, spread=spread
        )
        if pasts
        else None
    )
    if not specs:
        if options.forecast_years:
            rows.result.warn("There are too few years for forecasts refitted on the past alone.")
        return
    outcomes = iter(
        spread(
            _refit_and_forecast,
            [ForecastJob(past, spec, options) for past in pasts for spec in specs],
        )
    )
    forecasts = {
        name: np.full(panel.y.shape, np.nan)
        for name in ("model", "trends_only", "last_value", "mean", "sd")
    }
    for past in pasts:
        at = past.stocks.index, past.n_fitted
        forecasts["model"][at], forecasts["trends_only"][at] = next(outcomes), next(outcomes)
        forecasts["last_value"][at] = (past.baseline + past.scale * _last_values(past))[:, -1]
        forecasts["mean"][at], forecasts["sd"][at] = past.baseline[:, -1], past.scale[:, 0]
    for i, (stock, species) in enumerate(panel.stocks[["stock", "species"]].to_numpy()):
        has_forecast = np.isfinite(forecasts["model"][i])
        rows.add(
            "series",
            stock=stock,
            species=species,
            quantity="forecast_honest",
            year=panel.years[has_forecast],
            observed=panel.ln_rs[i, has_forecast],
            estimate=forecasts["model"][i, has_forecast],
        )
    past_scale = forecasts.pop("sd") / panel.scale
    forecast_errors = {n: (panel.ln_rs - f) / panel.scale for n, f in forecasts.items()}
    random = _random_squares(forecast_errors.pop("mean"), past_scale, options.random(1))
    _report_rmse(
        rows,
        panel,
        "honest_rmse",
        {name: miss**2 for name, miss in forecast_errors.items()} | {"random": random},
    )
    rows.add(
        "verdicts",
        subject="honest_forecasts",
        verdict=specs.best.label,
        year=int(pasts[0].years[-1]),
        detail=f"The honest forecasts start in {pasts[0].years[-1]}, with the model chosen on "
        f"the years before: {specs.best.label}.",
    )
