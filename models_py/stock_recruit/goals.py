"""Escapement goals: from yield profiles where there is a curve, and from percentiles where there is not."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from models_py.interface import Array, count_brood_lines, name_brood_line
from models_py.result import Result, Rows
from models_py.stock_recruit.curve import Curve
from models_py.stock_recruit.options import Options

YIELD_SHARES = (90, 80, 70)
PROFILE_POINTS = 61
PRECISE_CV = 0.15
MIN_YEARS = 10


def yield_shares(curve: Curve, spawners: Array, *, corrected: bool) -> Array:
    """Yield as a share of each draw's own greatest, draw by spawners. A draw that has none scores 0."""
    draws = curve.draws
    ln_alpha = (draws["ln_alpha"] + corrected * draws["variance"] / 2)[:, None]
    beta = draws["beta"][:, None]
    s_msy = curve.points(corrected=corrected)[1]["s_msy"][:, None]

    def surplus(s: Array) -> Array:
        return s * np.expm1(np.minimum(curve.log_ratio(s, ln_alpha, beta), 300))

    has_peak = np.isfinite(s_msy) & (s_msy > 0)
    return np.where(has_peak, surplus(spawners) / surplus(np.where(has_peak, s_msy, 1)), 0)


def report_yield_profiles(rows: Rows, curve: Curve, options: Options) -> None:
    s_msy = float(curve.points(corrected=options.corrected)[0]["s_msy"])
    spawners = np.linspace(0, 3 * s_msy, PROFILE_POINTS)
    shares = yield_shares(curve, spawners, corrected=options.corrected)
    for percent in YIELD_SHARES:
        chance = (shares >= percent / 100).mean(axis=0)
        rows.add(
            "curves", quantity=f"yield_{percent}", x_name="spawners", x=spawners, estimate=chance
        )
        if len(inside := np.flatnonzero(chance >= options.goal_probability)):
            # Each end lies between two points of the profile, and is found on a finer grid there.
            finer = (
                spawners[inside[[0, -1]], None]
                + spawners[1] * np.outer([-1, 1], np.linspace(0, 1, 16))
            ).ravel()
            finer = finer[
                (yield_shares(curve, finer, corrected=options.corrected) >= percent / 100).mean(
                    axis=0
                )
                >= options.goal_probability
            ]
            rows.estimate(
                [f"goal_lower_{percent}", f"goal_upper_{percent}"], [finer.min(), finer.max()]
            )


@dataclass(frozen=True)
class PercentileGoal:
    rows: Rows
    lower: float
    upper: float


def report_percentile_goals(
    result: Result, data: pd.DataFrame, options: Options, *, selected: bool
) -> list[PercentileGoal]:
    """Pink salmon get a goal per line. The line counted last comes first, and is the one selected."""
    counted, least = data.dropna(subset="spawners"), max(MIN_YEARS, options.min_broods)
    step = count_brood_lines(data)
    goals: list[PercentileGoal] = []
    for remainder in (counted["brood_year"][::-1] % step).unique():
        own, line = (
            counted[counted["brood_year"] % step == remainder],
            name_brood_line(remainder, step),
        )
        if len(own) >= least and own["spawners"].any():
            is_selected = selected and not goals
            goals.append(_report_percentiles(result, line, own, options, selected=is_selected))
        elif len(counted) >= least and own["spawners"].any():
            result.warn(
                f"The {line} years have no percentile goal: {len(own)} were counted, "
                f"and each line needs {least}."
            )
    return goals


def _report_percentiles(
    result: Result, line: str | None, data: pd.DataFrame, options: Options, *, selected: bool
) -> PercentileGoal:
    """The three tiers of Clark and others (2014), as ADF&G uses them."""
    counts = data["spawners"].to_numpy(float)
    contrast = counts.max() / counts.min() if counts.min() else np.inf
    is_precise = options.precise_counts
    if is_precise is None:
        cvs = data["cv"].dropna()
        is_precise = cvs.median() <= PRECISE_CV if len(cvs) else data["is_weir_count"].mean() > 0.5
    percentiles = (5, 65) if contrast <= 8 else (15, 65) if is_precise else (20, 60)
    spec = {"form": "percentile", "percentiles": percentiles, "covariates": []}
    label = f"percentile {line}" if line else "percentile"
    rows = result.candidate(
        label,
        spec,
        comparison=label,
        selected=selected,
        n_observations=len(counts),
        brood_line=line,
    ).about(brood_line=line)
    lower, upper = np.percentile(counts, percentiles)
    rows.estimate(["goal_lower", "goal_upper"], [lower, upper])
    rows.estimate("contrast", contrast)
    if contrast < 4:
        whose = f" of {line} years" if line else ""
        result.warn(
            f"Escapements{whose} vary less than fourfold ({contrast:.1f}), so a percentile "
            "goal is not advised."
        )
    if (rate := data["harvest_rate"].astype(float).mean()) > 0.4:
        result.warn(
            f"Harvest averages {rate:.0%}, above the 40% for which percentile goals were made."
        )
    return PercentileGoal(rows, lower, upper)
