"""Whether each population sustains itself: when small, do its own fish that spawn at home replace it?"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from models_py.interface import Array
from models_py.recolonization.report import arrivals, summary
from models_py.recolonization.search import Optimum
from models_py.result import Rows

Bootstrapped = tuple[Optimum, Array]


def _replacement(fitted: Bootstrapped, when: str) -> Array:
    """Set by population, the estimate first."""
    model, x = fitted[0].projection, np.vstack([fitted[0].x, fitted[1]])
    rates = np.exp(x[:, model.at["ln_alpha"]]) * np.diagonal(
        model.project(x).moves, axis1=1, axis2=2
    )
    return rates * np.exp(np.log(model.river.survival).mean()) if when == "after" else rates


def _verdict(rate: dict[str, Any]) -> str:
    return (
        "self-sustaining" if rate["lower"] > 1 else "sink" if rate["upper"] < 1 else "undetermined"
    )


def report_verdicts(rows: Rows, best: Bootstrapped, rivals: Sequence[Bootstrapped]) -> None:
    """Without dispersal, a sink can pass for a population at its capacity. So close rivals must agree."""
    river, paths = best[0].projection.river, best[0].projection.project(best[0].x[None])
    homegrown = (arrivals(paths, np.eye(len(river.names))) / paths.spawners)[0]
    for when in ("before", "after"):
        rates = _replacement(best, when)
        others = {rival[0].projection.effects.label: _replacement(rival, when) for rival in rivals}
        for j, stock in enumerate(river.names):
            own, rate = rows.about(stock=stock, species=river.species), summary(rates[:, j])
            own.estimate(f"replacement_{when}_harvest", **rate)
            if "lower" not in rate:
                continue
            verdict = _verdict(rate)
            since = None
            words = "may or may not replace itself"
            dispute = ""
            against = [
                label
                for label, theirs in others.items()
                if _verdict(summary(theirs[:, j])) != verdict
            ]
            if against and verdict != "undetermined":
                verdict = "undetermined"
                dispute = f' But "{against[0]}" fits about as well, and does not agree.'
            if verdict == "self-sustaining":
                settled = np.flatnonzero(np.cumprod(homegrown[::-1, j] > 0.5)[::-1])
                since = (
                    max(int(river.years[settled[0]]), river.first_seen(j)) if len(settled) else None
                )
                words = "sustains itself" + (f", and has since {since}" if since else "")
            elif verdict == "sink":
                words = "is a sink, " + (
                    "kept up by strays" if homegrown[-1, j] < 0.99 else "and is running down"
                )
            detail = (
                f"{stock}, {when} harvest, {words}: {rate['estimate']:.2f} of its own fish return for each "
                f"spawner ({rate['lower']:.2f} to {rate['upper']:.2f}).{dispute}"
            )
            own.add(
                "verdicts", subject=f"{when}_harvest", verdict=verdict, year=since, detail=detail
            )
