"""Chains the two stages, and moves one driver at a time across its observed range (Table 1).

Each stage is a linear regression, so its posterior is drawn exactly: there are no chains to check.
The priors are flat, which the paper's N(0, 10^4) approximates, and so do not depend on units.
"""

from collections.abc import Collection
from typing import Any

import numpy as np

from models_py.interface import Array
from models_py.life_stage.options import Options
from models_py.life_stage.selection import Chosen
from models_py.result import Result
from models_py.statistics import summarise_draws

Driver = tuple[str | None, str]
"""A stage and its covariate, or (None, "spawners")."""


def recruits(
    stages: tuple[Chosen, Chosen], coefficients: list[Array], driver: Driver, levels: Array
) -> Array:
    """Median adults, draw by level."""
    fish = levels if driver[0] is None else np.full(len(levels), stages[0].stage.entering.mean())
    for chosen, drawn in zip(stages, coefficients, strict=True):
        stage = chosen.stage
        design = chosen.design_at(driver[1] if driver[0] == stage.name else None, levels)
        log_fish = (
            stage.offset(fish) + drawn[:, :1] * stage.predictor(fish) + drawn[:, 1:] @ design.T
        )
        fish = np.exp(np.clip(log_fish, -300, 300))
    return fish


def simulate(
    result: Result,
    freshwater: Chosen,
    marine: Chosen,
    supported: Collection[Driver],
    options: Options,
) -> None:
    """A covariate that is not among the `supported` is flagged, since AIC often chooses noise."""
    stages = freshwater, marine
    means = [chosen.joint.coefficients[None] for chosen in stages]
    draws = [
        chosen.joint.draw(options.random(i), options.draws)[0] for i, chosen in enumerate(stages)
    ]
    observed: dict[Driver, Array] = {(None, "spawners"): freshwater.stage.entering}
    observed |= {(c.stage.name, name): x for c in stages for name, x in c.values.items()}
    for driver, x in observed.items():
        levels = np.linspace(x.min(), x.max(), 401)
        beta = freshwater.joint.coefficients[0]
        if driver[0] is None and beta > 0 and x.min() < 1 / beta < x.max():
            levels = np.append(levels, 1 / beta)
        expected = recruits(stages, means, driver, levels)[0]
        extremes = levels[[expected.argmin(), expected.argmax()]]
        low, high = recruits(stages, draws, driver, extremes).T
        label = f"recruitment: {' '.join(filter(None, driver))}"
        spec: dict[str, Any] = {"step": "simulation", "stage": driver[0], "driver": driver[1]}
        rows = result.candidate(label, spec, comparison="simulation")
        flag = "not told from chance" if driver[0] and driver not in supported else None
        for term, values in (("r_min", low), ("r_max", high), ("r_delta", high - low)):
            rows.estimate(term, std_error=values.std(), flag=flag, **summarise_draws(values))
        rows.estimate(["driver_at_min", "driver_at_max"], extremes)
