"""A verdict on each covariate, from the test against chance, and the sentences that state it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np
import pandas as pd

from models_py.interface import Array
from models_py.result import Rows
from models_py.statistics import with_intercept
from models_py.statistics.chance import (
    MIN_P_VALUE,
    P_VALUE_CUTOFF,
    SIGNIFICANCE_LEVEL,
    Answer,
    Form,
    Question,
    ResponseSeries,
    compare_with_chance,
)
from models_py.statistics.noise import split_columns_by_line
from models_py.statistics.shape import (
    TWO_SIDED_QUANTILE,
    Curvature,
    credible_sign,
    draw_slopes,
    estimate_curvature,
    has_interaction,
)
from models_py.wording import format_count, format_number, join_with_and


class Support(StrEnum):
    """The verdict of a test against chance."""

    SUPPORTED = "supported"
    NOT_SUPPORTED = "not supported"


_VERBS = {1: "rises", -1: "falls"}
RANDOM_STREAM = 71
"""The stream for `options.random` that keeps the test's random numbers apart from a model's."""


@dataclass(frozen=True)
class Effect:
    """The conclusion about one covariate's effect on one response."""

    response: str
    covariate: str
    answer: Answer
    claim: str | None
    """A clause such as "marine survival rises with sst". None unless it is supported."""
    largest_plausible: float
    """The largest change in the log response, per standard deviation, that the data allow."""
    curvature: Curvature | None


def judge_effects(
    questions: Sequence[tuple[str, Question]], random: np.random.Generator
) -> list[Effect]:
    """Test every covariate against chance, and return a conclusion for each one tested.

    Each question is paired with the name of its response, which must be on a log scale. Within a
    question, the effects are in order of P value.
    """
    all_answers = compare_with_chance([question for _, question in questions], random)
    return [
        _judge_effect(
            response=response, question=question, answers=by_covariate, name=name, random=random
        )
        for (response, question), by_covariate in zip(questions, all_answers, strict=True)
        for name in sorted(by_covariate, key=lambda name: by_covariate[name].p_value)
    ]


def judge_ricker_effects(
    *,
    years: Array,
    spawners: Array,
    recruits: Array,
    covariates: Mapping[str, Array],
    step: int,
    random: np.random.Generator,
) -> list[Effect]:
    """Test each covariate's effect on one stock's ln(R/S), and return the conclusions.

    The baseline model is a Ricker curve per brood line.
    """
    series = ResponseSeries(
        years=years,
        values=np.log(recruits / spawners),
        baseline=split_columns_by_line(with_intercept(spawners), years, step),
        covariates=covariates,
        step=step,
    )
    question = Question([series], [Form(name) for name in covariates])
    return judge_effects([("productivity", question)], random)


def _judge_effect(
    response: str,
    question: Question,
    answers: Mapping[str, Answer],
    name: str,
    random: np.random.Generator,
) -> Effect:
    """Return the conclusion on the covariate `name`, allowing for the other supported covariates.

    Its largest plausible effect is NaN if no slope can be estimated. It gets a claim only if
    `answers` supports it.
    """
    answer = answers[name]
    may_curve = any(form.is_curved for form in question.forms if form.covariate == name)
    for other in answers.values():
        form = other.form
        if other.is_supported and form.covariate != name:
            # An interaction with this covariate would leave none of it to estimate.
            question = question.conditioned_on(
                replace(form, interacts=form.interacts and form.beside != name)
            )
    slopes = [
        draws for one in question.series if (draws := draw_slopes(one, name, random)) is not None
    ]
    bounds = [np.quantile(np.abs(draws), TWO_SIDED_QUANTILE) for draws in slopes]
    claim = curvature = None
    if answer.is_supported and len(question.series) > 1:
        claim = f"{response} changes with {name}{_describe_directions(slopes)}"
    elif answer.is_supported and _interacts(question, answer.form, random):
        claim = f"{response} changes with {name}, by an amount that depends on {answer.form.beside}"
    elif answer.is_supported:
        curvature = estimate_curvature(question.series[0], name, random) if may_curve else None
        claim = f"{response} {_describe_shape(answer, slopes, curvature)}"
    if claim and answer.rivals:
        claim += f", though the data cannot tell {name} from {join_with_and(answer.rivals)}"
    largest = float(np.median(bounds)) if bounds else np.nan
    return Effect(
        response=response,
        covariate=name,
        answer=answer,
        claim=claim,
        largest_plausible=largest,
        curvature=curvature,
    )


def _describe_directions(slopes: Sequence[np.ndarray]) -> str:
    """Return a clause such as ": it rises in 3 and falls in 1 of 8 stocks", or "" if no sign is clear.

    `slopes` has each stock's draws of its slope.
    """
    signs = Counter(map(credible_sign, slopes))
    shown = [f"{verb} in {signs[sign]}" for sign, verb in _VERBS.items() if signs[sign]]
    return f": it {join_with_and(shown)} of {format_count(len(slopes), 'stock')}" if shown else ""


def _interacts(question: Question, form: Form, random: np.random.Generator) -> bool:
    """Return whether the form has an interaction whose product term is itself significant.

    A form with an interaction can be the strongest by chance, so the product is tested too.
    """
    if not (form.interacts and form.beside):
        return False
    return has_interaction(question.series[0], form.covariate, form.beside, random)


def _describe_shape(
    answer: Answer, slopes: Sequence[np.ndarray], curvature: Curvature | None
) -> str:
    """Return a clause such as "rises with sst", which says only what the data show."""
    name = answer.form.covariate
    if curvature and (curvature.is_peak or curvature.is_trough):
        point, lower, upper = (format_number(value, 4) for value in curvature.turning_point)
        extreme = "highest" if curvature.is_peak else "lowest"
        return f"is {extreme} where {name} is about {point} (95% interval {lower} to {upper})"
    sign = credible_sign(slopes[0]) if slopes else 0
    if curvature and curvature.is_significant and answer.form.is_curved:
        unshown = f"no {'peak' if curvature.is_dome else 'trough'} is shown"
        if curvature.slope_above or curvature.slope_below:
            side = "upper" if curvature.slope_above else "lower"
            verb = _VERBS[curvature.slope_above or curvature.slope_below]
            return f"{verb} as {name} rises through the {side} part of its range ({unshown})"
        if sign:
            return f"{_VERBS[sign]} as {name} rises, along a curve ({unshown})"
        return f"changes with {name} along a curve ({unshown})"
    if not sign:
        return f"changes with {name}"
    if name == "year":
        return f"{_VERBS[sign]} over the years"
    change = format_number(100 * abs(np.expm1(np.median(slopes[0]))), 2)
    return f"{_VERBS[sign]} with {name}, by about {change}% per standard deviation"


def report_effects(rows: Rows, offered: Sequence[str], effects: Sequence[Effect]) -> str:
    """Add an `effect` verdict for each offered covariate, and diagnostics for each that was tested.

    Returns sentences for the headline: the supported claims, or else that no effect was found or
    could be tested. Returns "" if no covariate was offered.
    """
    for name in offered:
        matching = [effect for effect in effects if effect.covariate == name]
        verdict = (
            Support.SUPPORTED if any(effect.claim for effect in matching) else Support.NOT_SUPPORTED
        )
        untested = f"{name} could not be tested: it has gaps or too few years, or it does not vary."
        rows.verdict(
            "effect", verdict, " ".join(map(_describe_effect, matching)) or untested, term=name
        )
        if matching:
            p_value = min(effect.answer.p_value for effect in matching)
            largest = max(effect.largest_plausible for effect in matching)
            rows.diagnostic(["p_value_against_chance", "largest_effect"], [p_value, largest], name)
    if claims := [effect.claim for effect in effects if effect.claim]:
        return " ".join(f"{claim[0].upper()}{claim[1:]}." for claim in claims)
    if not effects:
        return "No covariate could be tested." if offered else ""
    tested = list(dict.fromkeys(effect.covariate for effect in effects))
    subject = (
        " or ".join(tested) if len(tested) <= 2 else f"any of the {len(tested)} covariates tested"
    )
    widest = max(effects, key=lambda effect: np.nan_to_num(effect.largest_plausible))
    return f"No effect of {subject} could be told from chance. {_describe_largest_effect(widest)}".strip()


def _describe_largest_effect(effect: Effect) -> str:
    """Return a sentence on how large an effect could have gone undetected.

    If that is tenfold or more, or unknown, the sentence says only that the data are too few.
    """
    if not effect.largest_plausible < np.log(10):
        return "The data are too few to rule out even a very large one."
    return (
        f"The data could hide a change in {effect.response} of up to "
        f"{format_number(100 * np.expm1(effect.largest_plausible), 2)}% "
        f"per standard deviation of {effect.covariate}."
    )


def _describe_effect(effect: Effect) -> str:
    """Return the sentences that explain why a covariate is or is not supported."""
    answer = effect.answer
    is_minimum = answer.p_value <= MIN_P_VALUE
    p_value = (
        f"P {'≤' if is_minimum else '='} {answer.p_value:.2g}, allowing for all that was tried"
    )
    if P_VALUE_CUTOFF < answer.p_value < 2 * SIGNIFICANCE_LEVEL:
        p_value += f"; support needs P ≤ {P_VALUE_CUTOFF}"
    if effect.claim:
        return f"{effect.covariate} is supported: {effect.claim} ({p_value})."
    if answer.only_trends:
        return (
            f"{effect.covariate} is not supported: it goes with {effect.response}, but not once a "
            "straight line in time is allowed for. Anything with the same trend would fit as well."
        )
    if answer.is_unconfirmed:
        return (
            f"{effect.covariate} is not supported: it goes with {effect.response} here ({p_value}), "
            "but chance often gives that in one stock of several, and the test across all of them "
            "does not support it."
        )
    if answer.passes_alone:
        return (
            f"{effect.covariate} is not supported: it goes with {effect.response}, but adds "
            f"nothing to the supported covariates ({p_value})."
        )
    return (
        f"{effect.covariate} is not supported: no effect on {effect.response} could be told from "
        f"chance ({p_value}). {_describe_largest_effect(effect)}"
    )


def summarise_effect_verdicts(verdicts: pd.DataFrame, *, is_checked_jointly: bool = False) -> str:
    """Return sentences on how many stocks support each covariate, and how many would by chance.

    `verdicts` holds the verdicts of an analysis's fits, which are one per stock. With
    `is_checked_jointly` they already allow for the number of stocks, so chance is not mentioned.
    Returns "" if there are no `effect` verdicts, and only says so if none is supported.
    """
    effects = verdicts[verdicts["subject"] == "effect"]
    if effects.empty:
        return ""
    n_stocks = effects["fit_id"].nunique()
    supported = effects[effects["verdict"] == Support.SUPPORTED]
    counts = supported["term"].value_counts()
    if supported.empty:
        return "No covariate is supported in any single stock."
    each = join_with_and([f"{name} in {count:,}" for name, count in counts.items()])
    count = (
        f"Tested stock by stock, a covariate is supported in {supported['fit_id'].nunique():,} of "
        f"{n_stocks:,} ({each})."
    )
    if is_checked_jointly:
        return count
    return (
        f"{count} Chance alone would give about "
        f"{format_number(SIGNIFICANCE_LEVEL * n_stocks, 2)} on average, and "
        "sometimes many more, since stocks that share an ocean share their false findings."
    )
