"""Simulates a river after a dam's removal, with year effects, straying and a flow barrier.

The upper basin sustains itself once strays reach it. The cold fork never does.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd


class Population(NamedTuple):
    """The true values from which one population is simulated."""

    river_km: float
    alpha: float
    capacity: float
    attractiveness: float
    initial_size: float


# The dam stood at km 30.
POPULATIONS = {
    "Simulated Tansy Mainstem": Population(
        river_km=10, alpha=3.2, capacity=90_000, attractiveness=1.0, initial_size=50_000
    ),
    "Simulated Tansy Upper Basin": Population(
        river_km=45, alpha=4.0, capacity=30_000, attractiveness=0.6, initial_size=1
    ),
    "Simulated Tansy Cold Fork": Population(
        river_km=60, alpha=0.3, capacity=20_000, attractiveness=0.5, initial_size=1
    ),
}
YEARS, STRAYING, DECAY, FLOW_EFFECT = np.arange(1965, 2025, 2), 0.06, 0.02, 0.006
# Standard deviations of logs: the shared year effect, each population's error, and counting error.
YEAR_ERROR, PROCESS_ERROR, COUNT_ERROR = 0.4, 0.2, 0.2


def build_input_tables(random: np.random.Generator) -> dict[str, pd.DataFrame]:
    """Simulate the river's escapements and flows, and return the tables keyed by their inbox paths."""
    km, alpha, capacity, attractiveness, spawners = np.array(list(POPULATIONS.values())).T
    dispersal = attractiveness * np.exp(-DECAY * np.abs(km[:, None] - km))
    dispersal = (1 - STRAYING) * np.eye(len(km)) + STRAYING * dispersal / dispersal.sum(
        axis=1, keepdims=True
    )
    flows, rows = random.normal(120, 30, len(YEARS)).round(), []
    for year, flow in zip(YEARS, flows, strict=True):
        harvest_rate = round(random.uniform(0.2, 0.45), 2)
        log_deviations = random.normal(0, YEAR_ERROR) * (year > YEARS[0])
        log_deviations += FLOW_EFFECT * (flow - flows.mean()) * np.where(km > 30, -1, 1)
        log_deviations += random.normal(0, PROCESS_ERROR, len(km))
        spawners = (
            alpha * spawners * np.exp(log_deviations - spawners / capacity) * (1 - harvest_rate)
        ) @ dispersal
        counts = (spawners * random.lognormal(0, COUNT_ERROR, len(km))).round()
        rows.append(
            pd.DataFrame(
                {
                    "stock": list(POPULATIONS),
                    "species": "pink",
                    "year": year,
                    "escapement": counts,
                    "harvest_rate": harvest_rate,
                }
            )
        )
    return {
        "escapement/simulated_tansy_river.csv": pd.concat(rows),
        "environment/simulated_tansy_flow.csv": pd.DataFrame(
            {"year": YEARS, "simulated_tansy_flow (m3/s)": flows}
        ),
    }
