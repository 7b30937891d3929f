"""Forecasts one stock's run, and writes the result."""

import numpy as np
import pandas as pd

from models_py.forecast import findings, report
from models_py.forecast.candidates import SMOOTHER, Candidate, list_candidates
from models_py.forecast.cautions import warn_of_gaps
from models_py.forecast.goal import report_goal
from models_py.forecast.hindcasts import Hindcasts, replay_years
from models_py.forecast.history import build_history, split_by_year
from models_py.forecast.options import Options
from models_py.forecast.sources import HINDSIGHT, report_source, warn_of_slips
from models_py.forecast.surveys import LifeHistory, first_known
from models_py.hindcast import report_skill_verdict
from models_py.interface import check_arguments, with_defaults
from models_py.result import Result
from models_py.wording import get_stock_name, join_sentences


def fit(
    data: pd.DataFrame,
    covariates: pd.DataFrame | None = None,
    options: Options | None = None,
    *,
    juveniles: pd.DataFrame | None = None,
    forecasts: pd.DataFrame | None = None,
) -> Result:
    """Forecast one stock's next run by several methods, combine them, and score them on past years.

    Args:
        data: One row per year, or per year and age. It needs `year` and `run`, the year's total.
            Optional: `age`, a total age such as 5 or a European one such as 1.3, and `fish`, the run at
            that age; `spawners`; `is_harvest_unknown`; `hatchery_share`, the share of the run from
            hatcheries; and the stock's `stock`, `species`, `goal_lower`, `min_age`, `max_age` and
            `ocean_entry_lag`.
        covariates: One row per covariate and brood year, with the columns `covariate`, `brood_year`
            and `value`. Add `year` if a value was observed later than its brood year.
        options: The model's `Options`. None gives the defaults.
        juveniles: Counts of the stock's juveniles, with the columns `year`, `juveniles` (such as "fry"
            or "smolt") and `abundance`.
        forecasts: Other people's forecasts of the run, with the columns `year`, `source` and `forecast`,
            and optionally `lower` and `upper`.

    Returns:
        A candidate per method and per source, and the selected `combined` one, each with its forecasts
        and past errors. Verdicts compare ours with the baselines and each source, and judge each
        covariate.

    Raises:
        Skipped: Too few runs are known, or none is recent enough for the year to forecast.
        ValueError: A required column is missing, an age cannot be read, or a row is repeated.
    """
    check_arguments(covariates, options)
    options, result = options or Options(), Result()
    history = build_history(data, covariates, options.covariates, juveniles)
    life = LifeHistory.of(data, options.main_age)
    if forecasts is not None:
        forecasts = with_defaults(forecasts, source="unnamed")
    sources = split_by_year(forecasts, "source", "forecast", history.years)
    candidates = list_candidates(history, life, sources, options)
    past = replay_years(history, life, candidates, options)
    target, combined = int(past.years[-1]), past.combined.forecasts
    known = past.known
    of_sources = _report_candidates(result, candidates, past, forecasts)
    rows = result.candidate(
        "combined",
        {"method": "combined", "covariates": []},
        comparison="combined",
        selected=True,
        n_observations=len(past.years) - 1,
    )
    record = report.report_forecasts(rows, past, combined, past.combined_run)
    report_skill_verdict(rows, record, "repeating the last run")
    rows.estimate("forecast_year", float(target))
    report.report_ages(rows, past)
    run = past.combined_run
    headline = [
        findings.describe_forecast(get_stock_name(data, "the stock"), target, combined[-1], run),
        f"That is the whole run, of which at least {known.hatchery_share:.0%} has lately been hatchery fish."
        * (known.hatchery_share >= 0.01),
    ]
    if goal := first_known(data, "goal_lower"):
        headline.append(report_goal(rows, float(goal), combined[-1], run, known))
    headline += [
        findings.report_smoother_verdict(rows, past.compare(combined, SMOOTHER), record),
        of_sources,
        findings.report_covariates(result.about(), known, life, options),
    ]
    rows.finding(join_sentences(headline))
    warn_of_gaps(result, life, candidates, past, options)
    return result


def fit_query_rows(data: pd.DataFrame, covariates: pd.DataFrame, options: Options) -> Result:
    """Call `fit` on the rows of flows/queries/forecast.sql, which hold three tables in one."""
    runs, juveniles, forecasts = (
        data[data["part"] == part] for part in ("run", "juveniles", "forecasts")
    )
    return fit(runs, covariates, options, juveniles=juveniles, forecasts=forecasts)


def _report_candidates(
    result: Result, candidates: list[Candidate], past: Hindcasts, stated: pd.DataFrame | None
) -> str:
    """Add each method and source that made a forecast. Return the headline's sentences on the sources."""
    sentences, is_any_scored = [], False
    for i, candidate in enumerate(candidates):
        its_rows = None
        if candidate.source and stated is not None:
            its_rows = stated[stated["source"].astype(str) == candidate.source]
            warn_of_slips(result, past, i, its_rows)
        if not (offered := np.isfinite(past.totals[:, i])).any():
            continue
        rows = result.candidate(
            candidate.label,
            candidate.spec,
            comparison="sources" if candidate.source else "methods",
            weight=past.combined.weights[-1, i],
            n_observations=int(offered[:-1].sum()),
        )
        report.report_weights(rows, past, i)
        if its_rows is None:
            report.report_forecasts(
                rows, past, past.totals[:, i], past.distribution(past.totals[:, i])
            )
        else:
            sentences.append(report_source(rows, past, i, its_rows))
            is_any_scored |= bool(offered[:-1].any())
    return join_sentences([*sentences, HINDSIGHT if is_any_scored else ""])
