"""A simulated river after a dam's removal, with year effects, straying and a flow barrier.

The upper basin sustains itself once strays reach it. The cold fork never does.
"""

import numpy as np
import pandas as pd

# River km, alpha, capacity, attractiveness and initial size. The dam stood at km 30.
POPULATIONS = {
    "Simulated Tansy Mainstem": (10, 3.2, 90_000, 1.0, 50_000),
    "Simulated Tansy Upper Basin": (45, 4.0, 30_000, 0.6, 1),
    "Simulated Tansy Cold Fork": (60, 0.3, 20_000, 0.5, 1),
}
YEARS, STRAYING, DECAY, FLOW_EFFECT = np.arange(1965, 2025, 2), 0.06, 0.02, 0.006
# Standard deviations of logs: shared by the river, each population's own, and of a count.
YEAR_ERROR, PROCESS_ERROR, COUNT_ERROR = 0.4, 0.2, 0.2


def files(random: np.random.Generator) -> dict[str, pd.DataFrame]:
    km, alpha, capacity, attractiveness, spawners = np.array(list(POPULATIONS.values())).T
    moves = attractiveness * np.exp(-DECAY * np.abs(km[:, None] - km))
    moves = (1 - STRAYING) * np.eye(len(km)) + STRAYING * moves / moves.sum(axis=1, keepdims=True)
    flows, rows = random.normal(120, 30, len(YEARS)).round(), []
    for year, flow in zip(YEARS, flows, strict=True):
        rate = round(random.uniform(0.2, 0.45), 2)
        luck = random.normal(0, YEAR_ERROR) * (year > YEARS[0])
        luck += FLOW_EFFECT * (flow - flows.mean()) * np.where(km > 30, -1, 1)
        luck += random.normal(0, PROCESS_ERROR, len(km))
        spawners = (alpha * spawners * np.exp(luck - spawners / capacity) * (1 - rate)) @ moves
        counts = (spawners * random.lognormal(0, COUNT_ERROR, len(km))).round()
        rows.append(
            pd.DataFrame(
                {
                    "stock": list(POPULATIONS),
                    "species": "pink",
                    "year": year,
                    "escapement": counts,
                    "harvest_rate": rate,
                }
            )
        )
    return {
        "escapement/simulated_tansy_river.csv": pd.concat(rows),
        "environment/simulated_tansy_flow.csv": pd.DataFrame(
            {"year": YEARS, "simulated_tansy_flow (m3/s)": flows}
        ),
    }
