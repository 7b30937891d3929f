"""Scores each rule over its futures."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from models_py.harvest_rules.simulation import Year
from models_py.harvest_rules.start import Start
from models_py.interface import Array
from models_py.result import Rows
from models_py.statistics import summarise_draws


@dataclass(frozen=True)
class Measures:
    """Each measure by its term, as rule by future."""

    amounts: dict[str, Array]
    """These are reported as medians over the futures, with intervals."""
    shares: dict[str, Array]
    """These are reported as means."""

    def estimate(self, term: str) -> Array:
        """Return a measure's value for each rule."""
        return (
            np.median(self.amounts[term], axis=1)
            if term in self.amounts
            else self.shares[term].mean(axis=1)
        )

    def report(self, rows: Rows, rule: int, suffix: str = "") -> None:
        """Add one rule's measures. Those that it does not have are left out."""
        for term, values in self.amounts.items():
            if np.isfinite(values[rule]).any():
                rows.estimate(
                    term + suffix, **summarise_draws(values[rule][np.isfinite(values[rule])])
                )
        for term, values in self.shares.items():
            if np.isfinite(share := values[rule].mean()):
                rows.estimate(term + suffix, share)


def measure(years: Iterable[Year], start: Start, goals: Array, threshold: float | None) -> Measures:
    """Score the years. `goals` has the goal that each rule is measured against, or NaN.

    A future in which the stock cannot replace itself has no benchmarks, and counts as below them.
    """
    s_gen, s_msy = (
        np.where(start.points[term] > 0, start.points[term], np.inf) for term in ("s_gen", "s_msy")
    )
    sums: dict[str, Array] = {}
    generation: deque[Array] = deque(maxlen=start.generation)
    lowest, n_years = np.array(np.inf), 0
    for year in years:
        n_years += 1
        for term, values in {
            "mean_harvest": year.catch,
            "squares": year.catch**2,
            "mean_spawners": year.spawners,
            "share_closed": year.is_closed,
            "share_below_goal": year.spawners < goals[:, None] * (1 - 1e-9),
            "share_below_s_gen": year.spawners < s_gen,
            "share_below_80_s_msy": year.spawners < 0.8 * s_msy,
        }.items():
            sums[term] = sums.get(term, 0.0) + values
        generation.append(year.spawners)
        if threshold and len(generation) == generation.maxlen:
            lowest = np.minimum(lowest, sum(generation) / len(generation))
    means = {term: total / n_years for term, total in sums.items()}
    amounts = {term: means.pop(term) for term in ("mean_harvest", "mean_spawners")}
    variance = np.maximum(means.pop("squares") - amounts["mean_harvest"] ** 2, 0)
    amounts["harvest_cv"] = np.sqrt(variance) / np.where(
        amounts["mean_harvest"] > 0, amounts["mean_harvest"], np.nan
    )
    means["share_below_goal"][np.isnan(goals)] = np.nan
    return Measures(
        amounts,
        means | ({"p_below_threshold": lowest < threshold} if threshold and lowest.ndim else {}),
    )
