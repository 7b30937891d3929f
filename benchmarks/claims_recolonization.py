"""How often the recolonization model's verdicts and intervals are right, on simulated rivers.

Run `python -m benchmarks.claims_recolonization [SETS] [SCENARIO ...]`. SETS is per scenario.
"""

import sys
from collections.abc import Sequence

import pandas as pd

from models_py.recolonization import Options, fit
from tests.simulations.recolonization import SCENARIOS, Scenario, simulate

SETS = 40
FIRST_SEED = 50_000
"""The tests, and the choice of the method, used lower seeds."""
# Fewer than the defaults, to save time.
STARTS, BOOTSTRAPS = 12, 100


def judge(
    scenario: Scenario, seed: int, *, starts: int = STARTS, bootstraps: int = BOOTSTRAPS
) -> pd.DataFrame:
    """A row per population, before and after harvest: its truth, interval and verdict."""
    river = simulate(scenario, seed)
    options = Options(**river.settings, starts=starts, bootstraps=bootstraps)
    result = fit(river.data, None, options)
    estimates = result["estimates"].set_index(["term", "stock"]).sort_index()
    verdicts = result["verdicts"].set_index(["subject", "stock"])["verdict"]
    rows = []
    for when, truths in (("before", river.before_harvest), ("after", river.after_harvest)):
        for stock, truth in truths.items():
            rate = estimates.loc[f"replacement_{when}_harvest"].loc[stock]
            rows.append(
                {
                    "when": when,
                    "stock": stock,
                    "truth": truth,
                    "is_held": rate["lower"] <= truth <= rate["upper"],
                    "verdict": verdicts[f"{when}_harvest", stock],
                }
            )
    return pd.DataFrame(rows)


def summarise(judged: pd.DataFrame) -> str:
    def count(hits: pd.Series) -> str:
        return f"{hits.sum()}/{len(hits)}"

    after = judged[judged["when"] == "after"]
    sinks, sources = after[after["truth"] < 1], after[after["truth"] > 1]
    colonies = sources[sources["stock"] != "Mainstem"]
    mainstems = sources[sources["stock"] == "Mainstem"]
    before = judged[(judged["when"] == "before") & (judged["truth"] < 1)]
    return (
        f"called self-sustaining after harvest: sinks {count(sinks['verdict'] == 'self-sustaining')}, "
        f"colonies {count(colonies['verdict'] == 'self-sustaining')}, "
        f"mainstems {count(mainstems['verdict'] == 'self-sustaining')}; "
        f"sinks before harvest {count(before['verdict'] == 'self-sustaining')}. "
        f"Called a sink: sinks {count(sinks['verdict'] == 'sink')}, "
        f"sources {count(sources['verdict'] == 'sink')}. "
        f"The interval holds the truth: sinks {count(sinks['is_held'])}, "
        f"sources {count(sources['is_held'])}."
    )


def main(sets: int = SETS, names: Sequence[str] = ()) -> None:
    judged = []
    for position, (name, scenario) in enumerate(SCENARIOS.items(), start=1):
        if name in names or not names:
            seeds = range(FIRST_SEED * position, FIRST_SEED * position + sets)
            judged.append(pd.concat([judge(scenario, seed) for seed in seeds]))
            print(f"{name}, {sets} sets: {summarise(judged[-1])}", flush=True)
    print(f"All {sets * len(judged)} sets: {summarise(pd.concat(judged))}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else SETS, sys.argv[2:])
