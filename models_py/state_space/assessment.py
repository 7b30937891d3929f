"""Gives one stock its reference points, goals and status, through the code of `stock_recruit`."""

from dataclasses import replace

import numpy as np
import pandas as pd

from models_py.interface import Array
from models_py.result import Rows
from models_py.state_space.draws import StockDraws
from models_py.state_space.options import Options
from models_py.statistics import varies
from models_py.stock_recruit.analysis import report_counts
from models_py.stock_recruit.assessment import Assessment, report_assessment
from models_py.stock_recruit.broods import SpawnerRecruitBroods, tidy_rows
from models_py.stock_recruit.candidates import compare_forms
from models_py.stock_recruit.counts import SpawnerCounts, split_counts_by_line
from models_py.stock_recruit.curve import Curve
from models_py.stock_recruit.larkin import is_cyclic
from models_py.stock_recruit.options import GoalOptions
from models_py.stock_recruit.options import Options as CurveOptions
from models_py.stock_recruit.report import report_curve, report_reference_points
from models_py.wording import format_count, format_years, join_sentences


def assess_stock(rows: Rows, stock: StockDraws, options: Options, subject: str) -> str:
    """Add the stock's curve, reference points, goals, status and trends, and return its headline.

    Without convergence, or with a four-year cycle, it gets only the verdicts that need no curve.
    """
    record, curve = stock.record, stock.curve
    shared = options.model_dump(include={*GoalOptions.model_fields, "cyclic"})
    curve_options = CurveOptions(**shared, forms=["ricker", "ricker_random_walk", "ricker_ar1"])
    data = _tabulate_medians(stock)
    counts = split_counts_by_line(data, curve_options)[0]
    seen = data[data["recruits"].notna()]
    years, spawners, recruits = (
        seen[name].to_numpy() for name in ("brood_year", "spawners", "recruits")
    )
    broods = SpawnerRecruitBroods(years, spawners, recruits, record.step)
    has_enough = len(broods.years) >= options.min_broods and varies(broods.spawners)
    if not rows.labels["converged"]:
        parts = [f"{subject} has no status or goals, since its fit has not converged."]
    elif record.step == 1 and has_enough and is_cyclic(data, broods, counts, curve_options):
        rows.verdict(
            "cycle", "cyclic", "It has a four-year cycle, which one Ricker curve does not describe."
        )
        parts = [
            f"{subject} has a four-year cycle, which this model's one curve does not describe. Take its "
            "status and goals from the Larkin curve of `stock_recruit`."
        ]
    else:
        report_reference_points(rows, curve)
        report_curve(rows, curve, curve.max_spawners)
        # The drifting Ricker, on the estimated broods, shows a recent failure that one ln_alpha would hide.
        own_curves = compare_forms(broods, curve_options) if has_enough else None
        drifting = own_curves.curve("ricker_random_walk") if own_curves else None
        assessment = Assessment(
            rows,
            curve,
            broods,
            counts,
            plain=curve,
            drifting=drifting,
            recent_draws=_recent(stock, counts),
        )
        if len(record.later_years):
            why = f"its latest counts, of {format_years(record.later_years)}, follow a long gap"
            assessment = replace(assessment, why_no_status=why)
        remarks = [record.harvest_caveat]
        if options.pooled:
            remarks.append(
                _describe_borrowing(own_curves.curve("ricker") if own_curves else None, broods)
            )
        assessment = replace(assessment, remark=join_sentences(remarks))
        parts = report_assessment(assessment, curve_options, subject)
    is_current = not len(record.later_years)
    return join_sentences([*parts, report_counts(rows, data, counts) if is_current else ""])


def _describe_borrowing(own: Curve | None, broods: SpawnerRecruitBroods) -> str:
    """Return a sentence if a pooled stock's status rests on the other stocks, given its own plain Ricker."""
    if not own:
        return (
            f"It has {format_count(len(broods.years), 'brood')}, so that rests on the other stocks."
        )
    return (
        "Its own broods do not show that it can replace itself, so that rests on the other stocks."
        * bool(own.terms["ln_alpha"]["lower"] <= 0)
    )


def _tabulate_medians(stock: StockDraws) -> pd.DataFrame:
    """Return the input of `stock_recruit`, with the posterior medians of what was counted."""
    record, counts = stock.record, stock.record.counts
    recruits = np.pad(np.median(stock.fish.recruits, axis=0), (0, record.youngest))
    rows = {
        "brood_year": record.years,
        "spawners": np.where(
            counts["escapement"].notna(), np.median(stock.fish.spawners, axis=0), np.nan
        ),
        "recruits": np.where(record.is_brood_seen, recruits, np.nan),
        "stock": record.stock,
        "species": record.species,
        "generation": record.ages.generation,
        "goal_lower": counts["goal_lower"].max(),
        "goal_upper": counts["goal_upper"].max(),
    }
    return tidy_rows(pd.DataFrame(rows))


def _recent(stock: StockDraws, counts: SpawnerCounts) -> Array:
    """Return each draw's geometric mean of the spawners in the counted years of the last generation."""
    is_recent = np.isin(stock.record.years, counts.years[counts.in_last_generation])
    return np.exp(np.log(stock.fish.spawners[:, is_recent]).mean(axis=1))
