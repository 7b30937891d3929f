"""Tries the rules on one stock."""

import numpy as np
import pandas as pd

from models_py.harvest_rules.headline import Outcome, write_headline
from models_py.harvest_rules.measures import measure
from models_py.harvest_rules.options import Options
from models_py.harvest_rules.rules import list_rules
from models_py.harvest_rules.simulation import simulate
from models_py.harvest_rules.start import Start, read_starts
from models_py.interface import Skipped, check_arguments, with_defaults
from models_py.result import Result, Rows
from models_py.wording import (
    format_percent,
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
            without a stock. Optional: `goal_lower` and `goal_upper`, the stock's own goal;
            `forecast_error`, the log SD of its past forecasts; `corrected`, as in that fit's options;
            `recent_productivity`, its latest recruits as a share of the curve's if they have fallen;
            `last_counted_year`; and `source`, the fit's name.
        covariates: Not used.
        options: The model's `Options`. None gives the defaults.

    Returns:
        A candidate per rule, with its catch, spawners and risks as estimates. The stock's own goal is the
        selected one, or else no fishing.

    Raises:
        Skipped: The state-space fit has not converged or ends before the counts do, or the stock is cyclic.
        ValueError: The data are not the whole draws of one stock.
    """
    check_arguments(covariates, options)
    options, result = options or Options(), Result()
    starts = read_starts(data, options)
    if len({start.stock for start in starts}) > 1:
        raise ValueError("The data has several stocks. Pass one at a time, or call `fit_fishery`.")
    figures = ["goal_lower", "goal_upper", "forecast_error", "last_counted_year"]
    data = with_defaults(data, source="", **dict.fromkeys(figures, np.nan))
    known, name = data[figures].astype(float).max(), data["source"].iloc[0]
    if known["last_counted_year"] >= starts[0].last_year + starts[0].step and not options.source:
        raise Skipped(
            f"Its state-space fit ends in {starts[0].last_year}, but it was counted until "
            f"{known['last_counted_year']:.0f}. To start from that fit even so, name it as `source`."
        )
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
        f"It starts from the analysis {name}. "
        * bool(name)
        + f"The forecast's error has a log SD of {error:.2f} ({source}), and the catch's "
        f"{options.catch_error:g}. No rule is revised as data come in, no hatchery fish spawn, and "
        "productivity returns to its average. The poor case has "
        f"{format_percent(_poor_productivity(starts[0], options))} of the usual recruits.",
    )
    rows.finding("\n".join(headline for _, headline in outcomes))
    return result


def _poor_productivity(start: Start, options: Options) -> float:
    """Return the poor case's share of the usual recruits, which is no more than the latest broods had."""
    return min(options.poor_productivity, start.recent_productivity)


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
        for productivity in (1, _poor_productivity(start, options))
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
    outcome = Outcome(start, rules, present, usual, poor)
    return writers[present], write_headline(outcome, options)
