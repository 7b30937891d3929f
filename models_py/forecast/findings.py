"""Writes a forecast's headline, and its verdicts on the smoother and on each covariate."""

import numpy as np
import pandas as pd

from models_py.effects import (
    RANDOM_STREAM,
    Effect,
    judge_effects,
    judge_ricker_effects,
    report_effects,
    summarise_effect_verdicts,
)
from models_py.forecast.history import History
from models_py.forecast.intervals import RunDistribution
from models_py.forecast.options import Options
from models_py.forecast.scores import CANNOT_TELL, Comparison
from models_py.forecast.sources import HINDSIGHT
from models_py.forecast.surveys import LifeHistory, align_surveys
from models_py.hindcast import Skill, SkillVerdict, describe_coverage
from models_py.result import Rows
from models_py.statistics.chance import Form, Question, ResponseSeries
from models_py.statistics.noise import split_columns_by_line
from models_py.wording import format_count, format_number, join_sentences


def describe_forecast(name: str, year: int, forecast: float, run: RunDistribution) -> str:
    """Return the sentences that state the forecast and the 80% interval of the last year of `run`."""
    lead = f"The {year} run of {name} is forecast at {format_number(round(forecast, 9))}"
    lower, upper = (values[-1] for values in run.interval(0.8).values())
    if not np.isfinite(upper):
        return f"{lead}. Too few past forecasts could be scored to tell how far off that may be."
    return f"{lead} (80% interval {format_number(lower)} to {format_number(upper)})."


def report_smoother_verdict(rows: Rows, scores: Comparison, record: Skill | None) -> str:
    """Add the `smoother` verdict, and return its sentences. If no year was scored, it adds nothing."""
    if not scores.n_years:
        return ""
    detail = (
        f"In {format_count(scores.n_years, 'past year')}, {scores.describe('a simple smoother')}."
    )
    rows.verdict("smoother", scores.verdict, detail)
    return join_sentences([detail, describe_coverage(record, "The") if record else ""])


def report_covariates(rows: Rows, past: History, life: LifeHistory, options: Options) -> str:
    """Test each covariate against chance, and add its verdict.

    The test is on the Ricker curve of the complete broods or, without those, on the runs. Returns
    sentences for the headline, or "" if the options name no covariate.
    """
    effects = []
    recruits = past.brood_returns().sum(axis=1)
    broods = np.flatnonzero((recruits > 0) & (past.spawners[: len(recruits)] > 0))
    if len(broods) and past.covariates:
        effects = judge_ricker_effects(
            years=past.years[broods],
            spawners=past.spawners[broods],
            recruits=recruits[broods],
            covariates={name: each.values[broods] for name, each in past.covariates.items()},
            step=past.step,
            random=options.random(RANDOM_STREAM),
        )
    if past.covariates and not effects:
        effects = _judge_effects_on_runs(past, life, options.random(RANDOM_STREAM))
    return report_effects(rows, options.covariates, effects)


def _judge_effects_on_runs(
    past: History, life: LifeHistory, random: np.random.Generator
) -> list[Effect]:
    """Test the effect on the log run of each covariate of its main brood."""
    if not (known := past.run > 0).any():
        return []
    years, surveys = past.years[known], align_surveys(past, life)[:-1][known]
    series = ResponseSeries(
        years=years,
        values=np.log(past.run[known]),
        baseline=split_columns_by_line(np.ones((len(years), 1)), years, past.step),
        covariates=dict(zip(past.covariates, surveys.T, strict=False)),
        step=past.step,
    )
    question = Question([series], [Form(name) for name in past.covariates])
    return judge_effects([("the run", question)], random)


def summarise_stocks(verdicts: pd.DataFrame) -> str:
    """Return the headline for many stocks: how ours compared with the smoother and with each source.

    It also gives each covariate's support.
    """
    sources = verdicts[verdicts["subject"] == "source"]
    rivals = [("a simple smoother", verdicts[verdicts["subject"] == "smoother"])]
    rivals += list(sources.groupby("term")) if len(sources) else []
    return join_sentences(
        [
            f"Runs are forecast for {format_count(verdicts['fit_id'].nunique(), 'stock')}.",
            *(_count_verdicts(str(name), rows["verdict"]) for name, rows in rivals if len(rows)),
            HINDSIGHT * bool(len(sources)),
            summarise_effect_verdicts(verdicts),
        ]
    )


def _count_verdicts(rival: str, verdicts: pd.Series) -> str:
    """Return a sentence on how many stocks' past forecasts were better or worse than a rival's."""
    better, worse, unclear = (
        f"{(verdicts == one).sum():,}" for one in (*SkillVerdict, CANNOT_TELL)
    )
    return (
        f"Against {rival}, stock by stock, our past forecasts were clearly better for {better} and clearly "
        f"worse for {worse}; for {unclear} the years cannot tell."
    )
