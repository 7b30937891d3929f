"""How often the headlines of `juvenile_survival` and `flow_from_rain` hold, on simulated data.

python -m benchmarks.claims_juveniles [--sets N] [CASE ...]
"""

import argparse
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from models_py import flow_from_rain, juvenile_survival
from tests.simulations.juveniles import (
    Basin,
    basin_with_a_tiny_productive_stock,
    creek,
    random_basin,
)

FLOW_SETS = 100
SHORT_CHAINS = {"chains": 2, "draws": 600, "max_draws": 6000}


@dataclass(frozen=True)
class Case:
    basin: Callable[[np.random.Generator], Basin]
    density_dependence: list[str]
    n_sets: int
    has_surveys: bool = False
    curves: tuple[str, ...] = ("beverton_holt",)


ON_ALPHA = partial(random_basin, shared_alpha=0.5, own_alpha=0.5)
ON_BETA = partial(random_basin, shared_alpha=0.25, shared_beta=0.5)
ON_SURVIVAL = partial(random_basin, shared_survival=0.35, own_survival=0.4)
CASES = {
    "totals": Case(ON_ALPHA, ["constant"], 60),
    "totals_tiny_stock": Case(basin_with_a_tiny_productive_stock, ["none"], 60),
    "totals_autocorrelated": Case(partial(ON_ALPHA, autocorrelation=0.5), ["constant"], 60),
    "totals_little_shared": Case(partial(ON_ALPHA, shared_alpha=0.25), ["constant"], 30),
    "totals_nothing_shared": Case(partial(random_basin, own_alpha=0.5), ["constant"], 30),
    "totals_beta_by_year": Case(partial(ON_BETA, own_survival=0.35), ["year"], 20),
    "totals_selected": Case(
        ON_SURVIVAL, ["constant", "year"], 20, curves=("ricker", "beverton_holt")
    ),
    "surveys": Case(ON_ALPHA, ["constant"], 30, has_surveys=True),
    "surveys_beta_by_year": Case(partial(ON_BETA, own_alpha=0.7), ["year"], 20, has_surveys=True),
}


def fit_one_set(case: Case, seed: int) -> dict[str, Any]:
    """Whether the headline quotes figures, and for each its estimate, its truth and whether it holds."""
    random = np.random.default_rng(seed)
    basin = case.basin(random)
    options = juvenile_survival.Options(
        curves=list(case.curves),
        density_dependence=case.density_dependence,
        interaction=[True],
        **SHORT_CHAINS,
    )
    data = basin.surveys(random) if case.has_surveys else basin.totals(random)
    result = juvenile_survival.fit(data, options=options)
    rows = result["estimates"].query("selected").set_index("term")
    headline = result["verdicts"]["detail"][0]
    only_bounds = headline.startswith("No sharing")
    outcome: dict[str, Any] = {
        "quoted": "%" in headline,
        "only_bounds": only_bounds,
        "converged": rows["converged"].all(),
    }
    truths = {
        "synchrony": basin.true_synchrony(),
        "portfolio_effect": basin.true_portfolio_effect(),
    }
    for term, truth in truths.items():
        estimate, lower, upper = rows.loc[term, ["estimate", "lower", "upper"]]
        if only_bounds:  # "Up to" for synchrony, and "at least" for the portfolio effect.
            lower, upper = (0, upper) if term == "synchrony" else (lower, 1)
        is_quoted = outcome["quoted"] and not (term == "synchrony" and "roughly" in headline)
        outcome[f"{term}_quoted"] = is_quoted
        outcome |= {term: estimate, f"{term}_truth": truth, f"{term}_held": lower <= truth <= upper}
    return outcome


def report_coverage(name: str, n_sets: int) -> None:
    sets = pd.DataFrame([fit_one_set(CASES[name], seed) for seed in range(n_sets)])
    quoted = sets[sets["quoted"]]
    print(
        f"{name}: {n_sets} sets, {sets['converged'].sum()} converged, "
        f"{len(quoted)} headlines quote figures, of which {quoted['only_bounds'].sum()} say that "
        "no sharing could be told from chance"
    )
    for term in ("synchrony", "portfolio_effect"):
        held, is_quoted = sets[f"{term}_held"], sets[f"{term}_quoted"]
        print(
            f"  {term}: the headline's interval or bound holds in {held[is_quoted].sum()} of "
            f"{is_quoted.sum()} (quoted or not, {held.sum()} of {n_sets}); mean estimate "
            f"{sets[term].mean():.0%}, mean truth {sets[f'{term}_truth'].mean():.0%}",
            flush=True,
        )


def report_flow(n_sets: int) -> None:
    options = flow_from_rain.Options(rain_lags=5)
    storms, n_claimed = [], 0
    for seed in range(n_sets):
        data = creek(np.random.default_rng(seed), storm_mm=230)
        days = flow_from_rain.fit(data, options=options)["days"].set_index("date")
        storm, truth = days.loc["2009-07-01"], data.set_index("date").at["2009-07-01", "truth"]
        ordinary = days.loc[:"2009-06-30", "is_extrapolated"].mean()
        storms.append((storm["value"], truth, storm["is_extrapolated"], ordinary))
        noise = creek(np.random.default_rng(seed), n_years=4, n_gauged=3, persistence=0.9, runoff=0)
        headline = flow_from_rain.fit(noise, options=options)["verdicts"]["detail"][0]
        n_claimed += "%" in headline
    value, truth, flagged, ordinary = np.array(storms, dtype=float).T
    print(
        f"flow: a storm beyond any gauged is flagged in {flagged.sum():.0f} of {n_sets} sets, with a "
        f"mean flow of {value.mean():.0f} for a true {truth.mean():.0f}; {ordinary.mean():.2%} of "
        f"ordinary days are flagged\n  where rain has no effect, {n_claimed} of {n_sets} headlines "
        "claim skill"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help=f"Any of: flow, {', '.join(CASES)}.")
    parser.add_argument(
        "--sets", type=int, help="Simulated sets per case, in place of its own number."
    )
    arguments = parser.parse_args()
    for name in arguments.cases or ["flow", *CASES]:
        if name == "flow":
            report_flow(arguments.sets or FLOW_SETS)
        else:
            report_coverage(name, arguments.sets or CASES[name].n_sets)


if __name__ == "__main__":
    main()
