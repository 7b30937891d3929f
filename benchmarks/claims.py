"""How often each model's claims are wrong: on simulated truth, and beside DFO's assessments.

Name the parts to run, as in `python -m benchmarks.claims effects peaks`. The default is all of them.
"""

import re
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.measure import SHARED
from models_py import cwt_survival, dfa, stock_recruit
from models_py.result import Result
from models_py.stock_recruit.reference_points import ricker_points
from tests.simulations import panels, published, stocks, tags
from tests.simulations.claims import FITS, every_hatchery_fit
from tests.simulations.series import ar1, names
from tests.support import estimate, headline, supported, verdicts

SETS = 400
FIRST_SEED = 10_000
"""The tests, and the choice of the method, used lower seeds."""


def rates(trial: Callable[[int], Any], sets: int = SETS) -> Any:
    """The mean outcome of a trial over seeded sets, passing over NaN."""
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        outcomes = list(pool.map(trial, range(FIRST_SEED, FIRST_SEED + sets), chunksize=10))
    return np.nanmean(np.array(outcomes, dtype=float), axis=0)


def _finds(model: str, effect: float, seed: int) -> bool:
    found = supported(FITS[model](seed, effect))
    return "c0" in found if effect else bool(found)


def effects() -> None:
    for model in FITS:
        false, found = rates(partial(_finds, model, 0)), rates(partial(_finds, model, 1))
        print(
            f"{model}: an effect in noise {false:.1%}; a planted one found {found:.0%}", flush=True
        )


def _hatcheries_claim(seed: int) -> list[float]:
    noise, planted = (
        [supported(one) for one in every_hatchery_fit(*tags.hatcheries(seed, response))]
        for response in (lambda x: 0 * x, lambda x: x)
    )
    return [any(noise), np.mean(["c0" in found for found in planted])]


def hatcheries() -> None:
    print(
        "Any of 8 hatcheries' own fits supports something in noise {:.1%}; "
        "each finds a planted effect {:.0%}".format(*rates(_hatcheries_claim))
    )


def _quoted_interval_holds(result: Result, truth: float) -> float:
    """NaN where the headline quotes none."""
    ends = re.search(r"95% interval (\S+) to ([^)]+)\)", headline(result).replace(",", ""))
    return float(ends[1]) <= truth <= float(ends[2]) if ends else np.nan


def _tag_fit(seed: int, response: Callable[[Any], Any]) -> Result:
    data, table = tags.hatcheries(seed, response)
    options = cwt_survival.Options(covariates=names(table), resamples=0, regime_year=0)
    return cwt_survival.fit_pooled(data, table, options)


def _peak(seed: int) -> list[float]:
    dome = _tag_fit(seed, lambda x: -((x - 0.3) ** 2))
    cliff = _tag_fit(seed, lambda x: -3 * np.maximum(x, 0))
    mean = dome["estimates"].query("term == 'mean_optimum' and candidate == 'c0, quadratic'")
    holds = (mean["lower"] <= 0.3) & (mean["upper"] >= 0.3)
    return [
        "highest where c0" in headline(dome),
        _quoted_interval_holds(dome, 0.3),
        holds.any(),
        "highest where c0" in headline(cliff),
    ]


def peaks() -> None:
    print(
        "A true peak is claimed {:.0%}; its interval holds {:.1%}, and mean_optimum's {:.1%}. "
        "A response that is flat and then falls is called a peak {:.1%}".format(*rates(_peak, 300))
    )


def _shares(how: dict[str, float], seed: int) -> bool:
    options = dfa.Options(trends=1, errors="diagonal_equal", starts=1, leaders=1, forecast_years=0)
    result = dfa.fit(panels.panel(seed, **how)[0], options=options)
    return verdicts(result, "sharing")["verdict"].item() == "supported"


def sharing() -> None:
    for how, sets in (
        ({"own_phi": 0.6}, SETS),
        ({"own_trends": 0.7}, SETS),
        ({"years": 0.3}, 100),
        ({"trend": 0.5}, 100),
    ):
        print(f"Sharing with {how}: {rates(partial(_shares, how), sets):.1%}", flush=True)


def _s_msy_holds(n: int, phi: float, seed: int) -> float:
    random = np.random.default_rng(seed)
    result = stock_recruit.fit(stocks.fished_stock(random, 0.6 * ar1(random, phi, n)))
    return _quoted_interval_holds(result, float(ricker_points(1.5, stocks.BETA)["s_msy"]))


def _is_wrongly_green(select: str, seed: int) -> float:
    """ln_alpha falls from 1.5 to 0.5 over the last 20 broods. The truth is by the earlier curve."""
    random = np.random.default_rng(seed)
    fall = np.clip(np.arange(45) - 25, 0, None) / 19
    data = stocks.fished_stock(random, 0.5 * random.normal(size=45) - fall)
    result = stock_recruit.fit(data, options=stock_recruit.Options(select=select))
    recent = estimate(result, "recent_spawners")["estimate"]
    if recent > 0.8 * ricker_points(1.5, stocks.BETA)["s_msy"]:
        return np.nan
    return "green" in set(verdicts(result, "status")["verdict"])


def _s_msy(broods: pd.DataFrame, select: str) -> float:
    options = stock_recruit.Options(select=select)
    rows = stock_recruit.fit(broods, options=options)["estimates"]
    return next(iter(rows.query("selected == True and term == 's_msy'")["estimate"]), np.nan)


def status() -> None:
    for n, phi in ((30, 0.0), (30, 0.5), (20, 0.7), (12, 0.5)):
        held = rates(partial(_s_msy_holds, n, phi))
        print(f"Smsy's interval with {n} broods and phi {phi}: held {held:.1%}", flush=True)
    real = pd.read_csv(next(SHARED.glob("data/escapement/salmon_productivity*")))
    real = real.assign(brood_year=real["broodyear"], species=real["species"].str.lower())
    tables = [
        rows for _, rows in real.query("species != 'pink'").groupby("stock") if len(rows) > 12
    ]
    for select in ("ricker_ar1", "aicc"):
        statuses, benchmarks = published.agreement(published.beside_dfo(SHARED, select=select))
        ratios = np.array([_s_msy(rows, select) / _s_msy(rows[:-1], select) for rows in tables])
        print(
            f"select = {select}: status agrees with DFO's in {statuses.sum()} of {len(statuses)}; "
            f"Sgen is within twofold in {benchmarks.sum()} of {len(benchmarks)}; Smsy jumps "
            f"1.5-fold in {(np.abs(np.log(ratios)) > np.log(1.5)).sum()} of {np.isfinite(ratios).sum()}; "
            f"wrongly green after a fall {rates(partial(_is_wrongly_green, select)):.1%}",
            flush=True,
        )


if __name__ == "__main__":
    for part in sys.argv[1:] or ("effects", "hatcheries", "peaks", "sharing", "status"):
        globals()[part]()
