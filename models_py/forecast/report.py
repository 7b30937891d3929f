"""Adds the methods' forecasts, intervals and scores to a result."""

from collections import Counter

import numpy as np

from models_py.forecast.candidates import DYNAMIC, LAST_YEAR, SMOOTHER
from models_py.forecast.hindcasts import Hindcasts
from models_py.forecast.intervals import RunDistribution
from models_py.hindcast import Skill, report_skill
from models_py.interface import Array
from models_py.result import Rows


def report_forecasts(
    rows: Rows, past: Hindcasts, forecasts: Array, distribution: RunDistribution
) -> Skill | None:
    """Add one method's forecasts, intervals and scores. Return its skill against the last run."""
    offered = np.isfinite(forecasts)
    for quantity, level in (("forecast", 0.95), ("forecast_80", 0.8)):
        ends = distribution.interval(level)
        columns = {"year": past.years, "observed": past.runs, "estimate": forecasts, **ends}
        rows.add("series", quantity=quantity, **{name: x[offered] for name, x in columns.items()})
        if offered[-1]:
            rows.estimate(quantity, forecasts[-1], lower=ends["lower"][-1], upper=ends["upper"][-1])
    if (scores := past.compare(forecasts, SMOOTHER)).n_years:
        skill = 1 - scores.our_error / scores.their_error if scores.their_error > 1e-9 else np.nan
        rows.estimate(
            ["log_error", "log_bias", "log_skill"], [scores.our_error, scores.ours.mean(), skill]
        )
    return report_skill(
        rows,
        observed=past.scored_runs,
        forecasts=forecasts,
        naive=past.totals[:, LAST_YEAR],
        interval_80=ends,
    )


def report_weights(rows: Rows, past: Hindcasts, candidate: int) -> None:
    """Add the weight and rank of the candidate at this place, in each year that it forecast."""
    offered = np.isfinite(past.totals[:, candidate])
    rows.estimate("rank", past.combined.ranks[-1, candidate])
    for quantity, values in (("weight", past.combined.weights), ("rank", past.combined.ranks)):
        rows.add(
            "series",
            quantity=quantity,
            year=past.years[offered],
            estimate=values[offered, candidate],
        )


def report_ages(rows: Rows, past: Hindcasts) -> None:
    """Add the forecast by age, by splitting the total in the methods' weighted mean proportions.

    Each total age is split again into European ages, in the dynamic regression's proportions. It adds
    nothing unless the methods give at least two ages.
    """
    shares: dict[int, float] = {}
    for one, weight in zip(past.latest, past.combined.weights[-1], strict=True):
        if one and one.total > 0 and weight > 0:
            for age, fish in one.at_age.items():
                shares[age] = shares.get(age, 0) + weight * fish / one.total
    if len(shares) < 2 or not (whole := sum(shares.values())):
        return
    at_age = {age: past.combined.forecasts[-1] * shares[age] / whole for age in sorted(shares)}
    rows.estimate([f"forecast_age_{age}" for age in at_age], list(at_age.values()))
    if dynamic := past.latest[DYNAMIC]:
        n_classes = Counter(each.age for each in dynamic.european)
        for each, fish in dynamic.european.items():
            of_age = dynamic.at_age[each.age]
            rows.estimate(
                f"forecast_european_age_{each.freshwater}.{each.years_at_sea}",
                at_age.get(each.age, 0) * (fish / of_age if of_age else 1 / n_classes[each.age]),
            )
