"""The state-space model and harvest rules: beside JAGS (needs R and rjags), coverage, and a whole coast."""

import sys
import time
from collections.abc import Callable
from contextlib import closing
from functools import cache
from pathlib import Path
from typing import TypeVar

import numpy as np
import pandas as pd

from benchmarks.jags import compare_with_jags
from benchmarks.measure import SHARED, broodline, report, scratch
from benchmarks.refresh import change_one_stock
from flows.fitting.workers import LocalWorkers
from models_py import harvest_rules, stock_recruit
from models_py.result import Result
from models_py.state_space import Options, fit
from models_py.state_space.counts import tidy_rows
from models_py.state_space.record import build_record
from models_py.stock_recruit.reference_points import ricker_points
from tests.models_py.test_state_space_cases import CHUM
from tests.simulations.life_cycles import counted_pool, random_stock, stack
from tests.simulations.published import state_space_inputs
from tests.support import frame

Outcome = TypeVar("Outcome")


def timed(work: Callable[..., Outcome], *arguments: object) -> tuple[Outcome, float]:
    """The outcome, and the CPU seconds of all this process's threads."""
    started = time.process_time()
    return work(*arguments), time.process_time() - started


@cache
def cases() -> pd.DataFrame:
    """The reference stocks. One is fitted here, so that no timing includes compiling."""
    with scratch() as folder:
        data = state_space_inputs(SHARED, folder, "state-space", "chum")
    fit(data[data["stock"] == "Speel Lake"])
    return data


def beside_jags() -> None:
    for stock in ("Speel Lake", "Anchor River"):
        data = cases().query(f"stock == '{stock}'")
        record = build_record(tidy_rows(data), Options(), Result(), min_broods=1)
        aged = {f"age_{age}": record.ages.aged[:, a] for a, age in enumerate(record.ages.ages)}
        years = record.counts[["escapement", "cv", "harvest", "harvest_cv"]].assign(**aged)
        ours, seconds = timed(fit, data, None, Options(draws=8000))
        print(
            f"{stock}:",
            compare_with_jags(Path(__file__).with_suffix(".R"), years, 60_000, ours, seconds),
        )


def scored(case: tuple[int, float]) -> dict[str, float]:
    """Smsy over its truth, and whether its 90% interval holds it, beside a regression on the same counts."""
    stock = random_stock(*case)
    result = fit(stock.data, options=Options(kept_draws=1000))
    draws = result["draws"].pivot(index=["chain", "draw"], columns="term", values="value")
    s_msy = ricker_points(draws["ln_alpha"].to_numpy(), draws["beta"].to_numpy())["s_msy"]
    rows = stock.data.assign(brood_year=lambda d: d["year"] - d["age"])
    fish = rows["share"] * (rows["escapement"] + rows["harvest"])
    broods = pd.DataFrame(
        {
            "spawners": rows.groupby("year")["escapement"].first(),
            "recruits": fish.groupby(rows["brood_year"]).sum(min_count=4),
        }
    )
    plain = stock_recruit.fit(
        broods.dropna().reset_index(names="brood_year"),
        options=stock_recruit.Options(forms=["ricker"]),
    )["estimates"].query("candidate == 'ricker' and term == 's_msy'")
    lower, median, upper = np.quantile(s_msy, [0.05, 0.5, 0.95])
    return {
        "converged": result["candidates"]["converged"].item(),
        "ratio": median / stock.s_msy,
        "held": lower < stock.s_msy < upper,
        "regression": plain["estimate"].max() / stock.s_msy,
    }


def coverage() -> None:
    with closing(LocalWorkers()) as workers:
        for cv in (0.1, 0.4):
            pieces = [(seed, cv) for seed in range(150)]
            rows = pd.DataFrame([outcome for _, outcome in workers.run(scored, pieces, 600)])
            print(
                f"CV {cv}: {rows['converged'].sum()} of 150 converged. Smsy's median error is "
                f"{rows['ratio'].median() - 1:+.1%} (mean {rows['ratio'].mean() - 1:+.1%}; a regression's "
                f"{rows['regression'].median() - 1:+.1%}), and its 90% interval held "
                f"{rows['held'].mean():.1%}."
            )


def pool_and_rules() -> None:
    speel, peer = timed(fit, cases().query("stock == 'Speel Lake'"))
    report(
        "Pooled chum, CPU",
        timed(fit, cases().query("species == 'chum'"), None, CHUM)[1],
        "Speel",
        peer,
    )
    options = harvest_rules.Options(
        rates=list(np.arange(1, 25) / 30), goals=list(range(1000, 13_500, 500)), threshold=1000
    )
    report(
        "50 rules, CPU", timed(harvest_rules.fit, speel["draws"], None, options)[1], "Speel", peer
    )


def scaling() -> None:
    """With the draws fixed, so that no fit's time includes a further round."""
    cases()
    fixed = {"draws": 900, "max_draws": 900}
    short, long = (
        sum(
            timed(fit, random_stock(seed, 0.2, n).data, None, Options(**fixed))[1]
            for seed in range(4)
        )
        for n in (25, 100)
    )
    report("Four stocks of 100 years", long, "those of 25 years", short)
    pooled = Options(**fixed, pooled=True)
    few, many = (
        timed(fit, stack(counted_pool(np.random.default_rng(1), n)), None, pooled)[1]
        for n in (4, 16)
    )
    report("A pool of 16 stocks", many, "one of 4", few)


def coast() -> None:
    with scratch("pacific") as folder:
        without = broodline("refresh", "-w", folder).seconds
    with scratch("pacific") as folder:

        def refresh_with(analysis: str, model: str) -> None:
            with (folder / "broodline.toml").open("a") as settings:
                settings.write(f'\n[analyses.{analysis}]\nmodel = "{model}"\n')
            report(f"With {model}", broodline("refresh", "-w", folder), "the case itself", without)

        refresh_with("goals", "state_space")
        query = """select converged, count(*) as fits, count(distinct stock) as stocks
            from results.candidates where analysis = 'goals' group by all"""
        print(frame(folder, query).to_string(index=False))
        change_one_stock(folder)
        changed = broodline("refresh", "-w", folder)
        report("One stock changed", changed, "the case itself", without)
        print(*(line for line in changed.said.splitlines() if "Fitting goals" in line))
        refresh_with("rules", "harvest_rules")


if __name__ == "__main__":
    for part in (beside_jags, coverage, pool_and_rules, scaling, coast):
        if part.__name__ in sys.argv or not sys.argv[1:]:
            part()
