"""Writes a forecast's headline, and its verdict on each covariate."""

import numpy as np
import pandas as pd

from models_py.effects import (
    RANDOM_STREAM,
    judge_ricker_effects,
    report_effects,
    summarise_effect_verdicts,
)
from models_py.forecast.history import History
from models_py.forecast.options import Options
from models_py.hindcast import SkillVerdict
from models_py.result import Rows
from models_py.wording import format_count, format_number, join_sentences


def describe_forecast(name: str, year: int, forecast: float, lower: float, upper: float) -> str:
    """Return the sentence that states the forecast and its 80% interval.

    `lower` and `upper` are NaN if there is no interval.
    """
    lead = f"The {year} run of {name} is forecast at {format_number(round(forecast, 9))}"
    if not np.isfinite(upper):
        return f"{lead}. Too few past forecasts could be scored to tell how far off that may be."
    return f"{lead} (80% interval {format_number(lower)} to {format_number(upper)})."


def report_covariates(rows: Rows, past: History, options: Options) -> str:
    """Test each covariate on the Ricker curve of the complete broods, and add its verdict.

    Returns sentences for the headline, or "" if the options name no covariate.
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
    return report_effects(rows, options.covariates, effects)


def summarise_stocks(verdicts: pd.DataFrame) -> str:
    """Return the headline for many stocks: how often the forecast beat repeating the last run.

    It also gives each covariate's support.
    """
    records = verdicts.loc[verdicts["subject"] == "record", "verdict"]
    return join_sentences(
        [
            f"Runs are forecast for {format_count(verdicts['fit_id'].nunique(), 'stock')}.",
            f"In past years the forecast had less error than repeating the last run for "
            f"{(records == SkillVerdict.LESS_ERROR).sum():,} of the {len(records):,} that could be scored."
            * bool(len(records)),
            summarise_effect_verdicts(verdicts),
        ]
    )
