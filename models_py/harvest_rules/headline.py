"""Puts a stock's catch and risk into words."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from models_py.harvest_rules.measures import Measures
from models_py.harvest_rules.options import Options
from models_py.harvest_rules.rules import Rule
from models_py.harvest_rules.start import Start
from models_py.wording import (
    format_chance,
    format_count,
    format_number,
    format_percent,
    join_sentences,
    join_with_and,
)


@dataclass(frozen=True)
class Outcome:
    """What the rules gave for one stock or line, in the usual and the poor case."""

    start: Start
    rules: list[Rule]
    present: int
    """The position of the stock's own goal, or 0, that of no fishing."""
    usual: Measures
    poor: Measures


def write_headline(outcome: Outcome, options: Options) -> str:
    """Return sentences on the risk without fishing, on the stock's own goal, and on the greatest catch."""
    start, present = outcome.start, outcome.present
    subject = f"the {start.line} line of " * bool(start.line) + (start.stock or "the stock")
    first, last = (start.last_year + n * start.step for n in (1, options.years // start.step))
    sentences = [
        f"From {first} to {last}, for {subject}: without fishing, {_describe_risk(outcome, 0, options)}."
    ]
    if present:
        goal = outcome.rules[present].goal
        sentences.append(
            f"Its goal of {goal:,.0f} gives {_describe_rule(outcome, present, options)}."
        )
    sentences.append(_describe_best(outcome, options))
    if start.recent_productivity < options.poor_productivity:
        sentences.insert(
            0,
            f"The latest broods of {subject} had only {format_percent(start.recent_productivity)} of the "
            "usual recruits. The poor case keeps that level, and the other figures assume a recovery.",
        )
    limits = [
        f"at {end} {format_percent(rate)}"
        for end, rate in (("least", options.min_rate), ("most", options.max_rate))
        if rate is not None
    ]
    if limits:
        sentences.append(
            f"Under every goal, the target is {join_with_and(limits)} of the forecast."
        )
    return join_sentences(sentences)


def _describe_best(outcome: Outcome, options: Options) -> str:
    """Return a sentence on the rule that catches most, or say that none gives a lasting catch."""
    if np.median(outcome.start.points["s_msy"]) == 0:
        return "It probably cannot replace itself, so no rule gives a lasting catch."
    best = int(np.argmax(outcome.usual.estimate("mean_harvest")))
    if best in (0, outcome.present):
        return "No other rule that was tried catches more." * bool(best)
    rule = outcome.rules[best]
    name = f"a goal of {rule.goal:,.0f}" if rule.goal else f"a rate of {100 * rule.rate:.10g}%"
    return f"Of the rules tried, {name} catches most: {_describe_rule(outcome, best, options)}."


def _describe_rule(outcome: Outcome, rule: int, options: Options) -> str:
    """Return a clause on one rule's catch and risk."""
    catch = format_number(outcome.usual.estimate("mean_harvest")[rule], 2)
    period = "a year" if outcome.start.step == 1 else "every second year"
    return f"about {catch} fish {period}, and {_describe_risk(outcome, rule, options)}"


def _describe_risk(outcome: Outcome, rule: int, options: Options) -> str:
    """Return a clause on the chance of crossing the threshold, or without one on the years below Sgen."""
    has_threshold = "p_below_threshold" in outcome.usual.shares
    term = "p_below_threshold" if has_threshold else "share_below_s_gen"
    usual, poor = (
        format_chance(case.estimate(term)[rule]) for case in (outcome.usual, outcome.poor)
    )
    risk = f"spawners are below Sgen in {usual} of years"
    if has_threshold:
        event = f"a generation ever averages under {options.threshold:,.0f} spawners"
        risk = f"the chance that {event} is {usual}"
    return f"{risk} ({poor} if productivity is poor)"


def summarise_stocks(verdicts: pd.DataFrame) -> str:
    """Return the headline for many stocks."""
    stocks = format_count(verdicts["fit_id"].nunique(), "stock")
    return f"Harvest rules were tried on {stocks}. Each stock's page has its catch and risk under each."
