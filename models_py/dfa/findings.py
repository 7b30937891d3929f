"""Tests whether a panel's stocks vary together, and which covariates move them.

AICc does not decide this. It gives a trend to any stock that is autocorrelated, shared or not.
"""

from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from models_py.dfa.options import Options
from models_py.dfa.panel import Panel
from models_py.effects import RANDOM_STREAM, Support, judge_effects, report_effects
from models_py.interface import count_brood_lines
from models_py.result import Result, Rows
from models_py.statistics.chance import P_VALUE_CUTOFF, Form, Question, ResponseSeries
from models_py.statistics.sharing import Sharing, measure_sharing
from models_py.wording import format_percent, join_sentences


@dataclass(frozen=True)
class FindingsJob:
    """The input of the tests against chance, as one piece of work."""

    panel: Panel
    options: Options


def report_findings(job: FindingsJob) -> Result:
    """Return a result with the verdicts on shared variation and covariates, and the headline."""
    panel, options = job.panel, job.options
    result, series = Result(), []
    for stock, values in enumerate(panel.ln_rs):
        known = np.isfinite(values)
        series.append(
            ResponseSeries(
                years=panel.years[known],
                values=values[known],
                baseline=panel.baseline_design(stock)[known],
                covariates={name: each[stock, known] for name, each in panel.covariates.items()},
                step=count_brood_lines(panel.stocks.iloc[[stock]]),
            )
        )
    rows, random = result.about(), options.random(RANDOM_STREAM)
    question = Question(series, [Form(name) for name in panel.covariates])
    effects = judge_effects([("productivity", question)], random)
    sharing = measure_sharing(series, count_brood_lines(panel.stocks), random)
    if sharing and (supported := [effect.answer.form for effect in effects if effect.claim]):
        # A covariate that moves all the stocks can hide a weaker trend that they also share.
        rest = reduce(Question.conditioned_on, supported, question).series
        beyond = measure_sharing(rest, count_brood_lines(panel.stocks), random)
        if beyond and beyond.p_value <= P_VALUE_CUTOFF and beyond.in_trends:
            sharing = replace(sharing, in_trends=True)
    lead = _report_sharing(rows, sharing)
    rows.finding(join_sentences([lead, report_effects(rows, options.covariates, effects)]))
    return result


def _report_sharing(rows: Rows, sharing: Sharing | None) -> str:
    """Add the `sharing` verdict with its estimates, and return its sentences.

    If `sharing` is None, the verdict is "not supported" for too few common years, and has no
    estimates.
    """
    if not sharing:
        detail = "The stocks have too few years in common to tell whether they vary together."
        rows.verdict("sharing", Support.NOT_SUPPORTED, detail)
        return detail
    rows.estimate("first_component_share", sharing.share, p_value=sharing.p_value)
    rows.estimate("first_component_share_by_chance", sharing.share_by_chance)
    stocks, is_shared = f"{sharing.n_series} stocks", sharing.p_value <= P_VALUE_CUTOFF
    if not is_shared:
        lead = f"No variation shared among the {stocks} could be told from chance."
    elif sharing.in_trends and sharing.in_single_years:
        lead = (
            f"The productivity of the {stocks} varies together, both in trends and in single years."
        )
    elif sharing.in_trends:
        lead = f"The productivity of the {stocks} varies together; as far as can be told, in lasting trends."
    elif sharing.in_single_years:
        lead = f"The productivity of the {stocks} varies together; as far as can be told, in single years."
    else:
        lead = f"The productivity of the {stocks} varies together, on a time scale that cannot be told."
    detail = (
        f"{lead} Their strongest common pattern holds {format_percent(sharing.share)} of the variation, "
        f"where independent stocks would give {format_percent(sharing.share_by_chance)}."
    )
    rows.verdict("sharing", Support.SUPPORTED if is_shared else Support.NOT_SUPPORTED, detail)
    return detail
