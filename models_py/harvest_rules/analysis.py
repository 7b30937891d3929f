"""Tries the rules on one stock, and writes its headline."""

import numpy as np
import pandas as pd

from models_py.harvest_rules.measures import Measures, measure
from models_py.harvest_rules.options import Options
from models_py.harvest_rules.rules import Rule, list_rules
from models_py.harvest_rules.simulation import simulate
from models_py.harvest_rules.start import Start, read_starts
from models_py.interface import check_arguments, with_defaults
from models_py.result import Result, Rows
from models_py.wording import (
    format_chance,
    format_count,
    format_number,
    format_percent,
    join_sentences,
)

DEFAULT_FORECAST_ERROR = 0.3
FEW_SPAWNERS = 500
"""Below this, a lack of mates and chance events matter, and the Ricker curve has neither."""


def fit(
    data: pd.DataFrame, covariates: pd.DataFrame | None = None, options: Options | None = None
) -> Result:
    """Simulate one stock's catch and risk under each harvest rule.

    Args:
        data: The `draws` table of a `state_space` fit. Of a pooled fit, pass one stock's rows and those
            without a stock. Optional: `goal_lower` and `goal_upper`, the stock's own goal; and
            `forecast_error`, the log SD of its past forecasts.
        covariates: Not used.
        options: The model's `Options`. None gives the defaults.

    Returns:
        A candidate per rule, with its catch, spawners and risks as estimates. The stock's own goal is the
        selected one, or else no fishing.

    Raises:
        Skipped: The state-space fit has not converged, or the stock has a four-year cycle.
        ValueError: The data are not the whole draws of one stock.
    """
    check_arguments(covariates, options)
    options, result = options or Options(), Result()
    starts = read_starts(data, options)
    if len({start.stock for start in starts}) > 1:
        raise ValueError("The data has several stocks. Pass one at a time, or call `fit_fishery`.")
    known = with_defaults(data, goal_lower=np.nan, goal_upper=np.nan, forecast_error=np.nan)
    known = known[["goal_lower", "goal_upper", "forecast_error"]].astype(float).max()
    error, source = options.forecast_error, "as set"
    if error is None:
        has_record = pd.notna(known["forecast_error"])
        error = known["forecast_error"] if has_record else DEFAULT_FORECAST_ERROR
        source = "from the stock's record" if has_record else "assumed"
    own_goals = [float(goal) for goal in known[["goal_lower", "goal_upper"]] if goal > 0]
    outcomes = [
        _try_rules(
            result,
            start,
            own_goals,
            error,
            options,
            is_first=start is starts[0],
            n_lines=len(starts),
        )
        for start in starts
    ]
    rows = outcomes[0][0]
    rows.estimate("forecast_error", error)
    rows.verdict(
        "assumptions",
        None,
        f"The forecast's error has a log SD of {error:.2f} ({source}), and the catch's "
        f"{options.catch_error:g}. No rule is revised as data come in, no hatchery fish spawn, and "
        "productivity returns to its average. The poor case has "
        f"{format_percent(options.poor_productivity)} of the usual recruits.",
    )
    rows.finding("\n".join(headline for _, headline in outcomes))
    return result


def _try_rules(
    result: Result,
    start: Start,
    own_goals: list[float],
    forecast_error: float,
    options: Options,
    *,
    is_first: bool,
    n_lines: int,
) -> tuple[Rows, str]:
    """Add a candidate per rule for one stock or line. Return its selected rule's writer, and its headline."""
    rules = list_rules(start, own_goals, options)
    goals = np.array([own_goals[0] if own_goals else rule.goal or np.nan for rule in rules])
    usual, poor = (
        measure(
            simulate(
                start, rules, options, forecast_error=forecast_error, productivity=productivity
            ),
            start,
            goals,
            options.threshold,
        )
        for productivity in (1, options.poor_productivity)
    )
    present = next(
        (i for i, rule in enumerate(rules) if own_goals and rule.goal == own_goals[0]), 0
    )
    suffix, writers = f" {start.line}" * (n_lines > 1), []
    for i, rule in enumerate(rules):
        rows = result.candidate(
            rule.label + suffix,
            rule.spec,
            comparison=f"rules{suffix}",
            selected=is_first and i == present,
            message="The stock's own goal." if rule.goal in own_goals else None,
            brood_line=start.line,
        )
        usual.report(rows, i)
        poor.report(rows, i, "_poor")
        writers.append(rows)
    if min(usual.estimate("mean_spawners")[[0, present]]) < FEW_SPAWNERS:
        result.warn(
            "The stock is very small, and the Ricker curve understates the risk to such stocks."
        )
    subject = start.stock or "the stock"
    subject = f"the {start.line} line of {subject}" if n_lines > 1 else subject
    first, last = (start.last_year + n * start.step for n in (1, options.years // start.step))
    comparison = _compare(rules, present, usual, poor, options)
    return writers[present], f"From {first} to {last}, for {subject}: {comparison}"


def _compare(
    rules: list[Rule], present: int, usual: Measures, poor: Measures, options: Options
) -> str:
    """Return sentences on the risk without fishing, on the stock's own goal, and on the greatest catch."""
    catches = usual.estimate("mean_harvest")

    def describe_risk(i: int) -> str:
        if "p_below_threshold" in usual.shares:
            chance, if_poor = (
                format_chance(m.estimate("p_below_threshold")[i]) for m in (usual, poor)
            )
            return (
                f"the chance that a generation ever averages under {options.threshold:,.0f} spawners is "
                f"{chance} ({if_poor} if productivity is poor)"
            )
        share, if_poor = (format_chance(m.estimate("share_below_s_gen")[i]) for m in (usual, poor))
        return f"spawners are below Sgen in {share} of years ({if_poor} if productivity is poor)"

    def describe(i: int) -> str:
        return f"about {format_number(catches[i], 2)} fish a run, and {describe_risk(i)}"

    best = int(np.argmax(catches))
    rule = rules[best]
    name = f"a goal of {rule.goal:,.0f}" if rule.goal else f"a rate of {100 * rule.rate:.10g}%"
    return join_sentences(
        [
            f"without fishing, {describe_risk(0)}.",
            f"Its goal of {rules[present].goal:,.0f} gives {describe(present)}." if present else "",
            f"Of the rules tried, {name} catches most: {describe(best)}."
            * (best not in (0, present)),
            "No other rule that was tried catches more." * (best == present > 0),
        ]
    )


def summarise_stocks(verdicts: pd.DataFrame) -> str:
    """Return the headline for many stocks."""
    stocks = format_count(verdicts["fit_id"].nunique(), "stock")
    return f"Harvest rules were tried on {stocks}. Each stock's page has its catch and risk under each."
