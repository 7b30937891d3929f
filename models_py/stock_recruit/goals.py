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


def compute_yield_shares(curve: Curve, spawners: Array, *, corrected: bool) -> Array:
    """Return the yield at these spawners as a share of the maximum yield, as draw by spawners.

    Each draw is compared with its own maximum. A draw that has no maximum gets 0. With `corrected`,
    yields are from mean recruits instead of median recruits.
    """
    draws = curve.draws
    ln_alpha = (draws.ln_alpha + corrected * draws.variance / 2)[:, None]
    beta = draws.beta[:, None]
    s_msy = curve.reference_points(corrected=corrected).draws["s_msy"][:, None]

    def surplus(s: Array) -> Array:
        return s * np.expm1(np.minimum(curve.log_ratio(s, ln_alpha, beta), 300))

    has_peak = np.isfinite(s_msy) & (s_msy > 0)
    return np.where(has_peak, surplus(spawners) / surplus(np.where(has_peak, s_msy, 1)), 0)


def report_yield_profiles(rows: Rows, curve: Curve, options: Options) -> None:
    """Add the chance of 90%, 80% and 70% of maximum yield by spawners, and the goal ranges.

    A goal range spans the spawners at which that chance reaches `goal_probability`, and is left out
    if there are none.
    """
    s_msy = float(curve.reference_points(corrected=options.corrected).estimates["s_msy"])
    spawners = np.linspace(0, 3 * s_msy, PROFILE_POINTS)
    shares = compute_yield_shares(curve, spawners, corrected=options.corrected)
    for percent in YIELD_SHARES:
        chance = (shares >= percent / 100).mean(axis=0)
        rows.add(
            "curves", quantity=f"yield_{percent}", x_name="spawners", x=spawners, estimate=chance
        )
        if len(inside := np.flatnonzero(chance >= options.goal_probability)):
            # Each end lies between two points of the profile, and is found on a finer grid there.
            steps = spawners[1] * np.outer([-1, 1], np.linspace(0, 1, 16))
            finer = (spawners[inside[[0, -1]], None] + steps).ravel()
            finer_shares = compute_yield_shares(curve, finer, corrected=options.corrected)
            finer = finer[(finer_shares >= percent / 100).mean(axis=0) >= options.goal_probability]
            rows.estimate(
                [f"goal_lower_{percent}", f"goal_upper_{percent}"], [finer.min(), finer.max()]
            )


@dataclass(frozen=True)
class PercentileGoal:
    """An escapement goal range from percentiles, with the writer for its candidate."""

    rows: Rows
    lower: float
    upper: float


def report_percentile_goals(
    result: Result, data: pd.DataFrame, options: Options, *, selected: bool
) -> list[PercentileGoal]:
    """Add escapement goals from percentiles of the counts, where there are enough, and return them.

    Pink salmon get one per line, with a warning for a line that has too few counts although the
    stock has enough. The line counted last comes first. With `selected`, the first goal is the
    selected one.
    """
    counted, minimum = data.dropna(subset="spawners"), max(MIN_YEARS, options.min_broods)
    step = count_brood_lines(data)
    goals: list[PercentileGoal] = []
    for remainder in (counted["brood_year"][::-1] % step).unique():
        line_rows, line = (
            counted[counted["brood_year"] % step == remainder],
            name_brood_line(remainder, step),
        )
        if len(line_rows) >= minimum and line_rows["spawners"].any():
            is_selected = selected and not goals
            goals.append(
                _report_percentiles(result, line, line_rows, options, selected=is_selected)
            )
        elif len(counted) >= minimum and line_rows["spawners"].any():
            result.warn(
                f"The {line} years have no percentile goal: {len(line_rows)} were counted, "
                f"and each line needs {minimum}."
            )
    return goals


def _report_percentiles(
    result: Result, line: str | None, data: pd.DataFrame, options: Options, *, selected: bool
) -> PercentileGoal:
    """Add one percentile goal, by the three tiers of Clark and others (2014) as ADF&G uses them.

    Returns the goal. Warns if the counts vary less than fourfold, or if harvest averages over 40%.
    """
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
        subject = f" of {line} years" if line else ""
        result.warn(
            f"Escapements{subject} vary less than fourfold ({contrast:.1f}), so a percentile "
            "goal is not advised."
        )
    if (rate := data["harvest_rate"].astype(float).mean()) > 0.4:
        result.warn(
            f"Harvest averages {rate:.0%}, above the 40% for which percentile goals were made."
        )
    return PercentileGoal(rows, lower, upper)
