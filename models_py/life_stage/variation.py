"""Splits the variance of log adults among spawners, survival in the creek, and survival at sea.

Chaining the two stages gives three parts, which are taken as independent:

    ln(A) = constant + slope (ln(S) - beta S) + slope (freshwater residual) + (marine residual)
"""

import numpy as np

from models_py.interface import Array
from models_py.life_stage.options import Options
from models_py.life_stage.stages import Stage
from models_py.result import Rows
from models_py.statistics import correlate, interval
from models_py.wording import in_words, percent

DRAWS = 4000
SURE = 0.95
SOURCES = {
    "spawners": "the number of spawners",
    "freshwater": "freshwater survival",
    "marine": "marine survival",
}


def _shares(spawners: Array, beta: Array, slope: Array, sigmas: list[Array]) -> Array:
    """Draw by source."""
    juveniles = (np.log(spawners) - beta[:, None] * spawners).var(axis=1, ddof=1)
    parts = np.column_stack([slope**2 * juveniles, (slope * sigmas[0]) ** 2, sigmas[1] ** 2])
    return parts / parts.sum(axis=1, keepdims=True)


def report_variation(rows: Rows, freshwater: Stage, marine: Stage, options: Options) -> str:
    """Add the shares and their verdict. Returns the sentence for the headline."""
    fits, spawners = (freshwater.fit, marine.fit), freshwater.entering
    beta, slope = (fit.coefficients[1:] for fit in fits)
    (shares,) = _shares(spawners, beta, slope, [np.array([fit.sigma]) for fit in fits])
    (creek, creek_sigma), (sea, sea_sigma) = (
        fit.draw(options.random(2, stream), DRAWS) for stream, fit in enumerate(fits)
    )
    draws = _shares(spawners, creek[:, 1], sea[:, 1], [creek_sigma, sea_sigma])
    rows.estimate([f"variance_share_{source}" for source in SOURCES], shares, **interval(draws))
    _report_correlations(rows, freshwater, marine)
    order, names = np.argsort(-shares), list(SOURCES.values())
    split = in_words([f"{percent(shares[i])} from {names[i]}" for i in order])
    verdict, lead = "undetermined", "The data cannot tell which stage moves adult numbers most"
    if np.mean(draws.argmax(axis=1) == order[0]) >= SURE:
        verdict, lead = list(SOURCES)[order[0]], f"Adult numbers move most with {names[order[0]]}"
    detail = f"{lead}: of the variance of log adults, about {split}."
    rows.verdict("variation", verdict, detail)
    return detail


def _report_correlations(rows: Rows, freshwater: Stage, marine: Stage) -> None:
    """What each source explains alone. These overlap, so they do not add up to one."""
    creek = freshwater.only(np.isin(freshwater.years, marine.years))
    sea = marine.only(np.isin(marine.years, freshwater.years))
    sources = np.log(creek.entering), creek.response, np.log(sea.leaving / sea.entering)
    rows.estimate(
        [f"r_squared_{source}" for source in SOURCES],
        [correlate(source, sea.response)[0] ** 2 for source in sources],
    )
