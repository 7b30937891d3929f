"""Splits the variance of log adults among spawners, survival in the creek, and survival at sea.

Chaining the two stages gives three parts, which are taken as independent:

    ln(A) = constant + slope (ln(J) expected from spawners + the rest of ln(J)) + marine residual

The expectation is a + b ln(S) + c S. That includes the Ricker, and also fits a creek whose habitat
caps its juveniles, where the Ricker's misfit would look like variation.
"""

import numpy as np

from models_py.interface import Array
from models_py.life_stage.options import Options
from models_py.life_stage.stages import Stage
from models_py.result import Rows
from models_py.statistics import central_interval, correlate, regress, with_intercept
from models_py.wording import format_percent, join_with_and

DRAWS = 4000
MIN_SHARE_OF_DRAWS = 0.95
"""A source is named as the main one if it is the largest in this share of the draws."""
UNDETERMINED = "undetermined"
SOURCES = {
    "spawners": "the number of spawners",
    "freshwater": "freshwater survival",
    "marine": "marine survival",
}


def _variance_shares(expected: Array, creek_sigma: Array, slope: Array, sea_sigma: Array) -> Array:
    """Return each source's share of the variance of log adults, as draw by source.

    `expected` has the log juveniles expected from the spawners, as draw by brood.
    """
    spawners = slope**2 * expected.var(axis=1, ddof=1)
    parts = np.column_stack([spawners, (slope * creek_sigma) ** 2, sea_sigma**2])
    return parts / parts.sum(axis=1, keepdims=True)


def report_variation(rows: Rows, freshwater: Stage, marine: Stage, options: Options) -> str:
    """Add each source's share of the variance of log adults, and the `variation` verdict.

    The verdict names the largest source, or is "undetermined" if it is the largest in too few of
    the draws. Returns the verdict's sentence, for the headline.
    """
    design = with_intercept(np.log(freshwater.entering), freshwater.entering)
    creek, sea = regress(design, np.log(freshwater.leaving)), marine.fit
    (shares,) = _variance_shares(
        (design @ creek.coefficients)[None],
        np.array([creek.sigma]),
        sea.coefficients[1:],
        np.array([sea.sigma]),
    )
    curves, creek_sigma = creek.draw(options.random(2), DRAWS)
    lines, sea_sigma = sea.draw(options.random(3), DRAWS)
    draws = _variance_shares(curves @ design.T, creek_sigma, lines[:, 1], sea_sigma)
    rows.estimate(
        [f"variance_share_{source}" for source in SOURCES], shares, **central_interval(draws)
    )
    _report_correlations(rows, freshwater, marine)
    order, names = np.argsort(-shares), list(SOURCES.values())
    split = join_with_and([f"{format_percent(shares[i])} from {names[i]}" for i in order])
    verdict, lead = UNDETERMINED, "The data cannot tell which stage moves adult numbers most"
    if np.mean(draws.argmax(axis=1) == order[0]) >= MIN_SHARE_OF_DRAWS:
        verdict, lead = list(SOURCES)[order[0]], f"Adult numbers move most with {names[order[0]]}"
    detail = f"{lead}: of the variance of log adults, about {split}."
    rows.verdict("variation", verdict, detail)
    return detail


def _report_correlations(rows: Rows, freshwater: Stage, marine: Stage) -> None:
    """Add the share of the variance of log adults that each source explains alone.

    These shares overlap, so they do not add up to one.
    """
    creek = freshwater.subset(np.isin(freshwater.years, marine.years))
    sea = marine.subset(np.isin(marine.years, freshwater.years))
    sources = np.log(creek.entering), creek.response, np.log(sea.leaving / sea.entering)
    rows.estimate(
        [f"r_squared_{source}" for source in SOURCES],
        [correlate(source, sea.response)[0] ** 2 for source in sources],
    )
