"""Juvenile survival: beside JAGS (needs R and rjags), all 14 configurations, and interval coverage."""

import sys
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.jags import compare_with_jags
from benchmarks.measure import SHARED, broodline, scratch
from flows.fitting.workers import LocalWorkers
from models_py.juvenile_survival import Options, fit
from tests.models_py.test_juvenile_survival import parr
from tests.support import frame

GENERATING = {"curves": "beverton_holt", "density_dependence": "stock", "interaction": True}
TRUTH = {
    "ln_alpha": 7.0,
    "ln_beta": 8.5,
    "sigma_alpha_year": 0.6,
    "sigma_alpha_stock": 0.8,
    "sigma_alpha_interaction": 0.5,
    "omega": 8,
    "theta": 0.6,
    "zero_inflation": 0.12,
}


def beside_jags() -> None:
    data = parr(SHARED)
    fit(data, options=Options(**GENERATING, tune=50, draws=20, max_draws=20))
    started = time.process_time()
    ours = fit(data, options=Options(**GENERATING))
    seconds = time.process_time() - started
    print(compare_with_jags(Path(__file__).with_suffix(".R"), data, 60_000, ours, seconds))


def all_configurations() -> None:
    with scratch("parr") as folder:
        print("A refresh of all 14:", broodline("refresh", "-w", folder))
        print(
            frame(
                folder,
                "select candidate, dic, dic_variance, looic, converged, selected from results.candidates",
            )
            .round()
            .to_string()
        )


def covered(seed: int) -> pd.Series:
    """Whether each 95% interval holds its truth, on 8 simulated stocks by 10 years by 4 sites."""
    random = np.random.default_rng(seed)

    def effect(name: str, *shape: int) -> np.ndarray:
        sigma = TRUTH[f"sigma_alpha_{name}"]
        return random.normal(-(sigma**2) / 2, sigma, shape)

    alpha = np.exp(
        TRUTH["ln_alpha"]
        + effect("stock", 8, 1)
        + effect("year", 10)
        + effect("interaction", 8, 10)
    )
    density = random.lognormal(0.5, 1.2, alpha.shape)
    r = np.repeat(
        (0.08 * density * alpha / (1 + (alpha - 1) * density / np.exp(TRUTH["ln_beta"]))).ravel(), 4
    )
    excess = TRUTH["omega"] - 1 + TRUTH["theta"] * r
    data = pd.DataFrame(
        {
            "stock": np.repeat(list("ABCDEFGH"), 40),
            "year": np.tile(np.repeat(range(10), 4), 8),
            "spawners": np.repeat(density.ravel(), 4),
            "habitat_ha": 1,
            "area_ha": 0.08,
            "count": random.poisson(random.gamma(r / excess, excess))
            * (random.random(len(r)) > TRUTH["zero_inflation"]),
        }
    )
    options = Options(
        **GENERATING | {"density_dependence": "constant"}, chains=2, draws=600, max_draws=600
    )
    rows = fit(data, options=options)["estimates"].set_index("term").loc[list(TRUTH)]
    return pd.Series(TRUTH).between(rows["lower"], rows["upper"])


def coverage() -> None:
    with closing(LocalWorkers()) as workers:
        held = pd.DataFrame([outcome for _, outcome in workers.run(covered, range(60), 600)])
    print(
        f"95% intervals held {held.mean(axis=None):.1%} of the time over 60 "
        f"sets:\n{held.mean().round(2).to_string()}"
    )


if __name__ == "__main__":
    for part in (beside_jags, all_configurations, coverage):
        if part.__name__ in sys.argv or not sys.argv[1:]:
            part()
