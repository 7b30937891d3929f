"""Runs a JAGS model through R and rjags, and compares its sampling with ours."""

import io
from pathlib import Path

import pandas as pd

from benchmarks.measure import run, scratch
from models_py.result import Result
from models_py.statistics.sampling import import_libraries


def compare_with_jags(
    script: Path, data: pd.DataFrame, n_draws: int, ours: Result, our_seconds: float
) -> str:
    """Run the script's chains of `n_draws`, and return both programs' speed on their worst terms.

    Our CPU time is that of the whole fit. JAGS's leaves out its adaptation and burn-in.
    """
    with scratch() as folder:
        data.to_csv(folder / "data.csv", index=False)
        draws = pd.read_csv(io.StringIO(run("Rscript", script, folder / "data.csv", n_draws).said))
    seconds, arviz = draws.pop("cpu_seconds")[0], import_libraries()[0]
    theirs = draws.apply(lambda term: arviz.ess(term.to_numpy().reshape(-1, n_draws)))
    sizes = ours["diagnostics"].query("statistic == 'ess_bulk'").set_index("term")["value"]
    ratios = (sizes / theirs * seconds / our_seconds).dropna()
    medians = ours["estimates"].groupby("term")["estimate"].first()
    furthest = ((draws.median() - medians) / draws.std()).abs().max()
    return (
        f"{sizes.min():,.0f} effective draws in {our_seconds:.1f} CPU s, against JAGS's {theirs.min():,.0f} "
        f"in {seconds:.0f} s: {sizes.min() / our_seconds / (theirs.min() / seconds):.0f} times. Term by "
        f"term, the least is {ratios.min():.0f} times ({ratios.idxmin()}). The medians are within "
        f"{furthest:.2f} SD."
    )
