"""Replays every past year, and forecasts the next."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from models_py.forecast import methods
from models_py.forecast.combination import combine, intervals
from models_py.forecast.findings import describe_forecast, report_covariates
from models_py.forecast.history import FIRST_RUNS, History, history_of
from models_py.forecast.methods import Forecast
from models_py.forecast.options import Options
from models_py.hindcast import Skill, report_skill, report_skill_verdict
from models_py.interface import Array, Skipped
from models_py.result import Result, Rows
from models_py.wording import get_stock_name, join_sentences

Method = Callable[[History], Forecast | None]


def _methods(history: History, options: Options) -> dict[str, tuple[dict[str, Any], Method]]:
    plain: dict[str, Method] = {
        "last_year": methods.last_year,
        "recent_mean": partial(methods.recent_mean, years=options.recent_years),
        "sibling": partial(methods.sibling, years=options.recent_years, drifts=False),
        "sibling_drifting": partial(methods.sibling, years=options.recent_years, drifts=True),
        "ricker": methods.ricker,
    }
    return {
        name: ({"method": name, "covariates": []}, method) for name, method in plain.items()
    } | {
        f"ricker + {name}": (
            {"method": "ricker", "covariates": [name]},
            partial(methods.ricker, covariate=name),
        )
        for name in history.covariates
    }


def _target(history: History, options: Options) -> int:
    known = history.years[np.isfinite(history.run)]
    target = options.year or int(known[-1]) + 1
    # Many pink salmon rivers have only odd years, or only even ones.
    if (
        not options.year
        and history.step == 2
        and not np.isin([target - 2, target - 4], known).any()
    ):
        target += 1
    if (count := int((known < target).sum())) < options.min_years:
        raise Skipped(
            f"Only {count} runs are known before {target}, and min_years is {options.min_years}."
        )
    if target > known[-1] + history.step:
        raise Skipped(f"The last run known is that of {known[-1]}, too early to forecast {target}.")
    return target


def fit(
    data: pd.DataFrame, covariates: pd.DataFrame | None = None, options: Options | None = None
) -> Result:
    """`data` has year and run; for the other methods, also spawners, and a row an age with age and fish."""
    options, result = options or Options(), Result()
    history = history_of(data, covariates, options.covariates)
    target, candidates = _target(history, options), _methods(history, options)
    known = history.years[np.isfinite(history.run)]
    years = np.array([*known[known < target][FIRST_RUNS:], target])
    runs = history.run[years - history.years[0]]
    made = [
        [method(past) for _, method in candidates.values()] for past in map(history.before, years)
    ]
    totals = np.array([[one.total if one else np.nan for one in row] for row in made])
    if np.isnan(totals[-1]).all():
        raise Skipped(f"No earlier run belongs to the line of {target}.")
    # A replayed year's own run is shown, but scores nothing.
    scored = np.append(runs[:-1], np.nan)
    combined = combine(totals, scored, options.error_years, history.offset)

    def report(rows: Rows, forecasts: Array) -> tuple[dict[str, Array], Skill | None]:
        """Returns the 80% intervals, and the record of past errors."""
        ends = {
            level: intervals(forecasts, scored, options.error_years, level / 100, history.offset)
            for level in (95, 80)
        }
        offered = np.isfinite(forecasts)
        for quantity, own in (("forecast", ends[95]), ("forecast_80", ends[80])):
            columns = {"year": years, "observed": runs, "estimate": forecasts, **own}
            rows.add(
                "series",
                quantity=quantity,
                **{name: values[offered] for name, values in columns.items()},
            )
            if offered[-1]:
                rows.estimate(
                    quantity, forecasts[-1], lower=own["lower"][-1], upper=own["upper"][-1]
                )
        return ends[80], report_skill(rows, scored, forecasts, totals[:, 0], ends[80])

    for i, (label, (spec, _)) in enumerate(candidates.items()):
        if (offered := np.isfinite(totals[:, i])).any():
            rows = result.candidate(
                label,
                spec,
                comparison="methods",
                weight=combined.weights[-1, i],
                n_observations=int(offered[:-1].sum()),
            )
            report(rows, totals[:, i])
            rows.estimate("rank", combined.ranks[-1, i])
            for quantity, values in (("weight", combined.weights), ("rank", combined.ranks)):
                rows.add(
                    "series", quantity=quantity, year=years[offered], estimate=values[offered, i]
                )
        elif spec["covariates"]:
            result.warn(
                f"{spec['covariates'][0]} gave no forecast: it needs ages, spawners, and "
                "more observed broods."
            )
    rows = result.candidate(
        "combined",
        {"method": "combined", "covariates": []},
        comparison="combined",
        selected=True,
        n_observations=len(years) - 1,
    )
    ends, record = report(rows, combined.forecasts)
    headline = [
        describe_forecast(
            get_stock_name(data, "the stock"),
            target,
            combined.forecasts[-1],
            ends["lower"][-1],
            ends["upper"][-1],
        ),
        report_skill_verdict(rows, record, "repeating the last run"),
        report_covariates(result.about(), history.before(target), options),
    ]
    rows.finding(join_sentences(headline))
    rows.estimate("forecast_year", float(target))
    _report_ages(rows, made[-1], combined.weights[-1], combined.forecasts[-1])
    if (
        "is_harvest_unknown" in data
        and data.loc[data["year"].isin(years[-6:-1]), "is_harvest_unknown"].any()
    ):
        result.warn(
            "Harvest is unknown in recent years, so this forecasts escapement more than the run."
        )
    return result


def _report_ages(
    rows: Rows, forecasts: list[Forecast | None], weights: Array, total: float
) -> None:
    """The total is split as the methods split theirs."""
    shares: dict[int, float] = {}
    for one, weight in zip(forecasts, weights, strict=True):
        for age, fish in one.at_age.items() if one and one.total > 0 and weight > 0 else ():
            shares[age] = shares.get(age, 0) + weight * fish / one.total  # type: ignore[union-attr]
    if len(shares) > 1:
        ages = sorted(shares)
        rows.estimate(
            [f"forecast_age_{age}" for age in ages],
            [total * shares[age] / sum(shares.values()) for age in ages],
        )
