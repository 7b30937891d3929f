"""A verdict on each covariate, from the test against chance, and the sentences that state it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from models_py.interface import Array
from models_py.result import Rows
from models_py.statistics import with_intercept
from models_py.statistics.chance import (
    LEAST_P,
    LEVEL,
    Answer,
    Form,
    Question,
    Series,
    compare_with_chance,
)
from models_py.statistics.noise import by_line
from models_py.statistics.shape import (
    SURE,
    Bend,
    find_bend,
    shown_sign,
    shows_interaction,
    slope_draws,
)
from models_py.wording import counted, figure, in_words

SUPPORTED, NOT_SUPPORTED = "supported", "not supported"
_VERBS = {1: "rises", -1: "falls"}
RANDOM_STREAM = 71
"""For `options.random`, so that the test's random numbers are separate from a model's own."""


@dataclass(frozen=True)
class Effect:
    """What may be said of one covariate's effect on one response."""

    response: str
    covariate: str
    answer: Answer
    claim: str | None
    """A clause such as "marine survival rises with sst". None unless it is supported."""
    largest_hidden: float
    """The largest change in the log response, per standard deviation, that the data allow."""
    bend: Bend | None


def judge_effects(
    questions: Sequence[tuple[str, Question]], random: np.random.Generator
) -> list[Effect]:
    """Test every covariate. Each question comes with the name of its response, which is on a log scale."""
    answers = compare_with_chance([question for _, question in questions], random)
    return [
        _effect(response, question, own, name, random)
        for (response, question), own in zip(questions, answers, strict=True)
        for name in sorted(own, key=lambda name: own[name].p_value)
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
    """Test each covariate's effect on one stock's productivity, beside a Ricker curve per brood line."""
    series = Series(
        years=years,
        values=np.log(recruits / spawners),
        baseline=by_line(with_intercept(spawners), years, step),
        covariates=covariates,
        step=step,
    )
    question = Question([series], [Form(name) for name in covariates])
    return judge_effects([("productivity", question)], random)


def _effect(
    response: str,
    question: Question,
    answers: Mapping[str, Answer],
    name: str,
    random: np.random.Generator,
) -> Effect:
    answer = answers[name]
    may_bend = any(form.is_curved for form in question.forms if form.covariate == name)
    for theirs in answers.values():
        form = theirs.form
        if theirs.is_supported and form.covariate != name:
            # An interaction with this covariate would leave none of it to estimate.
            question = question.given(
                replace(form, interacts=form.interacts and form.beside != name)
            )
    slopes = [
        draws for one in question.series if (draws := slope_draws(one, name, random)) is not None
    ]
    bounds = [np.quantile(np.abs(draws), SURE) for draws in slopes]
    claim = bend = None
    if answer.is_supported and len(question.series) > 1:
        claim = f"{response} changes with {name}{_directions(slopes)}"
    elif answer.is_supported and _interacts(question, answer.form, random):
        claim = f"{response} changes with {name}, by an amount that depends on {answer.form.beside}"
    elif answer.is_supported:
        bend = find_bend(question.series[0], name, random) if may_bend else None
        claim = f"{response} {_shape(answer, slopes, bend)}"
    if claim and answer.rivals:
        claim += f", though the data cannot tell {name} from {in_words(answer.rivals)}"
    largest = float(np.median(bounds)) if bounds else np.nan
    return Effect(response, name, answer, claim, largest, bend)


def _directions(slopes: Sequence[np.ndarray]) -> str:
    """In how many stocks a rise or a fall is shown by that stock alone."""
    signs = Counter(map(shown_sign, slopes))
    shown = [f"{verb} in {signs[sign]}" for sign, verb in _VERBS.items() if signs[sign]]
    return f": it {in_words(shown)} of {counted(len(slopes), 'stock')}" if shown else ""


def _interacts(question: Question, form: Form, random: np.random.Generator) -> bool:
    """The form with an interaction can be the strongest by chance, so the product is tested too."""
    if not (form.interacts and form.beside):
        return False
    return shows_interaction(question.series[0], form.covariate, form.beside, random)


def _shape(answer: Answer, slopes: Sequence[np.ndarray], bend: Bend | None) -> str:
    name = answer.form.covariate
    if bend and (bend.is_peak or bend.is_trough):
        point, lower, upper = (
            figure(bend.turning_point[k], 4) for k in ("estimate", "lower", "upper")
        )
        extreme = "highest" if bend.is_peak else "lowest"
        return f"is {extreme} where {name} is about {point} (95% interval {lower} to {upper})"
    sign = shown_sign(slopes[0]) if slopes else 0
    if bend and bend.is_shown and answer.form.is_curved:
        unshown = f"no {'peak' if bend.is_dome else 'trough'} is shown"
        if bend.slope_above or bend.slope_below:
            side = "upper" if bend.slope_above else "lower"
            verb = _VERBS[bend.slope_above or bend.slope_below]
            return f"{verb} as {name} rises through the {side} part of its range ({unshown})"
        if sign:
            return f"{_VERBS[sign]} as {name} rises, along a curve ({unshown})"
        return f"changes with {name} along a curve ({unshown})"
    if not sign:
        return f"changes with {name}"
    if name == "year":
        return f"{_VERBS[sign]} over the years"
    change = figure(100 * abs(np.expm1(np.median(slopes[0]))), 2)
    return f"{_VERBS[sign]} with {name}, by about {change}% per standard deviation"


def report_effects(rows: Rows, offered: Sequence[str], effects: Sequence[Effect]) -> str:
    """Add an `effect` verdict for each covariate offered. Returns the sentences for the headline."""
    for name in offered:
        own = [effect for effect in effects if effect.covariate == name]
        verdict = SUPPORTED if any(effect.claim for effect in own) else NOT_SUPPORTED
        untested = f"{name} could not be tested: it has gaps or too few years, or it does not vary."
        rows.verdict("effect", verdict, " ".join(map(_detail, own)) or untested, term=name)
        if own:
            p_value = min(effect.answer.p_value for effect in own)
            largest = max(effect.largest_hidden for effect in own)
            rows.diagnostic(["p_value_against_chance", "largest_effect"], [p_value, largest], name)
    if claims := [effect.claim for effect in effects if effect.claim]:
        return " ".join(f"{claim[0].upper()}{claim[1:]}." for claim in claims)
    if not effects:
        return "No covariate could be tested." if offered else ""
    tested = list(dict.fromkeys(effect.covariate for effect in effects))
    whose = (
        " or ".join(tested) if len(tested) <= 2 else f"any of the {len(tested)} covariates tested"
    )
    widest = max(effects, key=lambda effect: np.nan_to_num(effect.largest_hidden))
    return f"No effect of {whose} could be told from chance. {_could_hide(widest)}".strip()


def _could_hide(effect: Effect) -> str:
    if not effect.largest_hidden < np.log(10):
        return "The data are too few to rule out even a very large one."
    return (
        f"The data could hide a change in {effect.response} of up to "
        f"{figure(100 * np.expm1(effect.largest_hidden), 2)}% per standard deviation of {effect.covariate}."
    )


def _detail(effect: Effect) -> str:
    answer = effect.answer
    is_least = answer.p_value <= LEAST_P
    p_value = f"P {'≤' if is_least else '='} {answer.p_value:.2g}, allowing for all that was tried"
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
        f"chance ({p_value}). {_could_hide(effect)}"
    )


def count_supported(verdicts: pd.DataFrame, *, is_checked_jointly: bool = False) -> str:
    """Sentences on how many stocks support each covariate, beside the number that chance gives.

    `verdicts` holds the verdicts of an analysis's fits, which are one per stock. With
    `is_checked_jointly` they already allow for the number of stocks, so chance is not mentioned.
    """
    effects = verdicts[verdicts["subject"] == "effect"]
    if effects.empty:
        return ""
    n_stocks = effects["fit_id"].nunique()
    supported = effects[effects["verdict"] == SUPPORTED]
    counts = supported["term"].value_counts()
    if supported.empty:
        return "No covariate is supported in any single stock."
    each = in_words([f"{name} in {count:,}" for name, count in counts.items()])
    count = (
        f"Tested stock by stock, a covariate is supported in {supported['fit_id'].nunique():,} of "
        f"{n_stocks:,} ({each})."
    )
    if is_checked_jointly:
        return count
    return (
        f"{count} Chance alone would give about {figure(LEVEL * n_stocks, 2)} on average, and "
        "sometimes many more, since stocks that share an ocean share their false findings."
    )
