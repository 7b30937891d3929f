"""Finds escapements that are far too low to have produced their broods, as when a weir washed out.

The model's errors are lognormal, so one such count would otherwise multiply the stock's productivity.
"""

import numpy as np
import pandas as pd
from scipy import stats

from models_py.result import Result
from models_py.state_space.ages import Ages
from models_py.wording import format_years

MIN_RATIO, MIN_SDS = 20, 5
"""A false count's brood has this many times the usual recruits per spawner, and is this many robust SDs
above it."""
MIN_BROODS = 5
MAIN_SHARE = 0.25
"""In a year without a sample, only the ages that usually have this share are given any of the run."""


def blank_false_counts(table: pd.DataFrame, ages: Ages, result: Result) -> pd.Series:
    """Return the escapements without the false ones, and warn of those. Zeros next to a false zero go too."""
    spawners = table["escapement"]
    recruits = _count_least_recruits(table, ages)
    ratios = np.log(recruits.where(recruits > 0) / spawners.clip(lower=1))
    usual = ratios[spawners > 0].dropna()
    if len(usual) < MIN_BROODS:
        return spawners
    margin = max(np.log(MIN_RATIO), MIN_SDS * stats.median_abs_deviation(usual, scale="normal"))
    is_false = (ratios > usual.median() + margin) & (spawners < spawners[spawners > 0].median())
    is_zero = spawners.dropna() == 0
    stretches = (is_zero != is_zero.shift()).cumsum()[is_zero]
    is_false |= stretches.isin(stretches[is_false[stretches.index]]).reindex(
        table.index, fill_value=False
    )
    if is_false.any():
        result.warn(
            f"The escapement of {format_years(table.index[is_false])} is far too low to have produced the "
            "fish that returned, so it was taken as unknown. Correct it, or leave it blank."
        )
    return spawners.mask(is_false)


def _count_least_recruits(table: pd.DataFrame, ages: Ages) -> pd.Series:
    """Return the fish that each year's brood is seen to have sent back, leaving out all that is unknown."""
    natural = table["escapement"] * (1 - table["hatchery_fraction"])
    runs = table["run"].fillna(natural.add(table["harvest"], fill_value=0))
    aged = pd.DataFrame(ages.aged, table.index, ages.ages)
    usual = pd.Series(ages.maturity * (ages.maturity >= MAIN_SHARE), ages.ages)
    fish = aged.div(aged.sum(axis=1), axis=0).fillna(usual).mul(runs, axis=0)
    seen = sum(fish[age].reindex(table.index + age).fillna(0).to_numpy() for age in ages.ages)
    return table["recruits"].fillna(0).clip(lower=seen)
