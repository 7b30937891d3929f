"""Chains the two stages, and moves one driver at a time across its observed range (Table 1).

Each stage is a linear regression, so its posterior is drawn exactly: there are no chains to check.
The priors are flat, which the paper's N(0, 10^4) approximates, and so do not depend on units.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from models_py.interface import Array
from models_py.life_stage.options import Options
from models_py.life_stage.selection import SelectedModel
from models_py.life_stage.stages import StageName
from models_py.result import Result
from models_py.statistics import summarise_draws


class Driver(NamedTuple):
    """Something that moves recruitment: a stage's covariate, or the spawners."""

    stage: StageName | None
    """None for the spawners."""
    name: str


def predict_adults(
    stages: tuple[SelectedModel, SelectedModel],
    coefficients: list[Array],
    driver: Driver,
    levels: Array,
) -> Array:
    """Return the median adults, as draw by level, with one driver at each of these levels.

    Every other driver is held at its mean. `stages` is freshwater and then marine, and
    `coefficients` has draws of each one's joint fit.
    """
    fish = levels if driver.stage is None else np.full(len(levels), stages[0].stage.entering.mean())
    for chosen, drawn in zip(stages, coefficients, strict=True):
        stage = chosen.stage
        design = chosen.design_at(driver.name if driver.stage == stage.name else None, levels)
        log_fish = (
            stage.offset(fish) + drawn[:, :1] * stage.predictor(fish) + drawn[:, 1:] @ design.T
        )
        fish = np.exp(np.clip(log_fish, -300, 300))
    return fish


def simulate_recruitment(
    result: Result,
    freshwater: SelectedModel,
    marine: SelectedModel,
    supported: Collection[Driver],
    options: Options,
) -> None:
    """Add a candidate per driver, with the lowest and highest adults over its observed range.

    A covariate that is not among the `supported` is flagged, since AIC often chooses noise.
    """
    stages = freshwater, marine
    means = [chosen.joint.coefficients[None] for chosen in stages]
    draws = [
        chosen.joint.draw(options.random(i), options.draws)[0] for i, chosen in enumerate(stages)
    ]
    observed = {Driver(None, "spawners"): freshwater.stage.entering}
    observed |= {Driver(c.stage.name, name): x for c in stages for name, x in c.values.items()}
    for driver, x in observed.items():
        levels = np.linspace(x.min(), x.max(), 401)
        beta = freshwater.joint.coefficients[0]
        if driver.stage is None and beta > 0 and x.min() < 1 / beta < x.max():
            levels = np.append(levels, 1 / beta)
        expected = predict_adults(stages, means, driver, levels)[0]
        extremes = levels[[expected.argmin(), expected.argmax()]]
        low, high = predict_adults(stages, draws, driver, extremes).T
        label = f"recruitment: {' '.join(filter(None, driver))}"
        spec = {"step": "simulation", "stage": driver.stage, "driver": driver.name}
        rows = result.candidate(label, spec, comparison="simulation")
        flag = "not told from chance" if driver.stage and driver not in supported else None
        for term, values in (("r_min", low), ("r_max", high), ("r_delta", high - low)):
            rows.estimate(term, std_error=values.std(), flag=flag, **summarise_draws(values))
        rows.estimate(["driver_at_min", "driver_at_max"], extremes)
