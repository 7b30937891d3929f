"""Forecasts every past year from the years before it, and then forecasts the next year."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from models_py.forecast import methods
from models_py.forecast.combination import combine_forecasts, compute_intervals
from models_py.forecast.findings import describe_forecast, report_covariates
from models_py.forecast.history import FIRST_RUNS, History, build_history
from models_py.forecast.methods import Forecast
from models_py.forecast.options import Options
from models_py.hindcast import Skill, report_skill, report_skill_verdict
from models_py.interface import Array, Skipped, check_arguments
from models_py.result import Result, Rows
from models_py.wording import get_stock_name, join_sentences

Method = Callable[[History], Forecast | None]


@dataclass(frozen=True)
class CandidateMethod:
    """One forecasting method, with any covariate that it uses."""

    name: str
    predict: Method
    covariate: str | None = None

    @property
    def label(self) -> str:
        return f"{self.name} + {self.covariate}" if self.covariate else self.name

    @property
    def spec(self) -> dict[str, object]:
        return {"method": self.name, "covariates": [self.covariate] if self.covariate else []}


def _list_candidates(history: History, options: Options) -> list[CandidateMethod]:
    """Return the methods to try. The first repeats the last run, and is the measure of skill."""
    sibling = partial(methods.forecast_from_siblings, years=options.recent_years)
    return [
        CandidateMethod("last_year", methods.forecast_last_run),
        CandidateMethod(
            "recent_mean", partial(methods.forecast_recent_mean, years=options.recent_years)
        ),
        CandidateMethod("sibling", partial(sibling, drifts=False)),
        CandidateMethod("sibling_drifting", partial(sibling, drifts=True)),
        CandidateMethod("ricker", methods.forecast_from_ricker),
        *(
            CandidateMethod(
                "ricker", partial(methods.forecast_from_ricker, covariate=name), covariate=name
            )
            for name in history.covariates
        ),
    ]


MAX_HATCHERY_SHARE = 0.1
"""With more hatchery fish in recent runs, no forecast is made from the spawners."""


def _choose_target_year(history: History, options: Options) -> int:
    """Return the year to forecast: `options.year`, or else the year after the last known run.

    For pink salmon, that default is a year later if its line has no known run in its last two
    generations. Raises Skipped if too few runs, or no recent one, precede the year.
    """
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


def _recent_hatchery_share(data: pd.DataFrame) -> float:
    """Return the mean share of hatchery fish in the last ten runs for which it is known, or else 0."""
    if "hatchery_share" not in data:
        return 0.0
    shares = data["hatchery_share"].astype(float).groupby(data["year"]).first().dropna()
    return float(shares.tail(10).mean()) if len(shares) else 0.0


def fit(
    data: pd.DataFrame, covariates: pd.DataFrame | None = None, options: Options | None = None
) -> Result:
    """Forecast one stock's next run by several methods, and combine them by their past errors.

    Args:
        data: One row per year, or per year and age. It needs `year` and `run`, the year's total.
            Optional: `age` and `fish`, the run at that age, which the sibling and Ricker methods
            need; `spawners`, which the Ricker also needs; `is_harvest_unknown`; `hatchery_share`, the
            share of the run from hatcheries; `stock`; and `species`.
        covariates: One row per covariate and brood year, with the columns `covariate`, `brood_year`
            and `value`. Add `year` if a value was observed later than its brood year.
        options: The model's `Options`. None gives the defaults.

    Returns:
        A candidate per method and the selected `combined` one, each with its forecast, intervals
        and past errors, and verdicts on past skill and on each covariate.

    Raises:
        Skipped: Too few runs are known, or none is recent enough for the year to forecast.
        ValueError: A required column is missing, or a year and age, or a covariate's brood year, is
            repeated.
    """
    check_arguments(covariates, options)
    options, result = options or Options(), Result()
    hatchery_share = _recent_hatchery_share(data)
    if hatchery_share > MAX_HATCHERY_SHARE and "spawners" in data:
        data = data.assign(spawners=np.nan)
        result.warn(
            "The Ricker method is left out, since hatchery fish are not the spawners' offspring."
        )
    history = build_history(data, covariates, options.covariates)
    target, candidates = _choose_target_year(history, options), _list_candidates(history, options)
    known = history.years[np.isfinite(history.run)]
    years = np.array([*known[known < target][FIRST_RUNS:], target])
    runs = history.run[years - history.years[0]]
    by_year = [
        [candidate.predict(past) for candidate in candidates] for past in map(history.before, years)
    ]
    totals = np.array([[one.total if one else np.nan for one in row] for row in by_year])
    if np.isnan(totals[-1]).all():
        raise Skipped(f"No earlier run belongs to the line of {target}.")
    # If the target year is in the past, its run is shown but is not scored.
    scored = np.append(runs[:-1], np.nan)
    combined = combine_forecasts(totals, scored, options.error_years, history.offset)

    def report_forecasts(rows: Rows, forecasts: Array) -> tuple[dict[str, Array], Skill | None]:
        """Add one method's forecasts, intervals and skill. Return its 80% intervals and skill."""
        ends = {
            level: compute_intervals(
                forecasts,
                scored,
                window=options.error_years,
                level=level / 100,
                offset=history.offset,
            )
            for level in (95, 80)
        }
        offered = np.isfinite(forecasts)
        for quantity, bounds in (("forecast", ends[95]), ("forecast_80", ends[80])):
            columns = {"year": years, "observed": runs, "estimate": forecasts, **bounds}
            rows.add(
                "series",
                quantity=quantity,
                **{name: values[offered] for name, values in columns.items()},
            )
            if offered[-1]:
                rows.estimate(
                    quantity, forecasts[-1], lower=bounds["lower"][-1], upper=bounds["upper"][-1]
                )
        return ends[80], report_skill(
            rows, observed=scored, forecasts=forecasts, naive=totals[:, 0], interval_80=ends[80]
        )

    for i, candidate in enumerate(candidates):
        if (offered := np.isfinite(totals[:, i])).any():
            rows = result.candidate(
                candidate.label,
                candidate.spec,
                comparison="methods",
                weight=combined.weights[-1, i],
                n_observations=int(offered[:-1].sum()),
            )
            report_forecasts(rows, totals[:, i])
            rows.estimate("rank", combined.ranks[-1, i])
            for quantity, values in (("weight", combined.weights), ("rank", combined.ranks)):
                rows.add(
                    "series", quantity=quantity, year=years[offered], estimate=values[offered, i]
                )
        elif candidate.covariate:
            result.warn(
                f"{candidate.covariate} gave no forecast: it needs ages, spawners, and "
                "more observed broods."
            )
    rows = result.candidate(
        "combined",
        {"method": "combined", "covariates": []},
        comparison="combined",
        selected=True,
        n_observations=len(years) - 1,
    )
    ends, record = report_forecasts(rows, combined.forecasts)
    headline = [
        describe_forecast(
            name=get_stock_name(data, "the stock"),
            year=target,
            forecast=combined.forecasts[-1],
            lower=ends["lower"][-1],
            upper=ends["upper"][-1],
        ),
        f"That is the whole run, of which {hatchery_share:.0%} has lately been hatchery fish."
        * (hatchery_share >= 0.01),
        report_skill_verdict(rows, record, "repeating the last run"),
        report_covariates(result.about(), history.before(target), options),
    ]
    rows.finding(join_sentences(headline))
    rows.estimate("forecast_year", float(target))
    _report_ages(rows, by_year[-1], combined.weights[-1], combined.forecasts[-1])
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
    """Add the forecast by age, by splitting `total` in the methods' weighted mean proportions.

    It adds nothing unless the methods give at least two ages.
    """
    shares: dict[int, float] = {}
    for one, weight in zip(forecasts, weights, strict=True):
        if one and one.total > 0 and weight > 0:
            for age, fish in one.at_age.items():
                shares[age] = shares.get(age, 0) + weight * fish / one.total
    if len(shares) > 1:
        ages = sorted(shares)
        rows.estimate(
            [f"forecast_age_{age}" for age in ages],
            [total * shares[age] / sum(shares.values()) for age in ages],
        )
