"""What counts of zero show. They have no logarithm, so the likelihoods leave them out."""

import numpy as np
import pandas as pd

from models_py.interface import Array
from models_py.recolonization.river import River

EMPTY_GENERATIONS = 3
"""A population has died out when this many of its last generations had no fish."""
TOO_MANY_TO_MISS = 10
"""A count of zero contradicts a fit that has at least this many spawners in that year."""


def known_counts(observed: pd.DataFrame, stock: str, totals: dict[str, list[str]]) -> pd.Series:
    """Return a population's counts by year, without the years that have none.

    Where it has no count of its own, a total of zero that includes it counts as zero.
    """
    counts = observed.reindex(columns=[stock])[stock]
    sums = observed.reindex(columns=[name for name, parts in totals.items() if stock in parts])
    return counts.mask(counts.isna() & (sums == 0).any(axis="columns"), 0).dropna()


def zeros_after_fish(counts: pd.Series, generation: int) -> list[int]:
    """Return the years of zeros that follow fish in the same cycle line.

    Other zeros may precede colonization.
    """
    has_had_fish = (counts > 0).groupby(counts.index % generation).cummax()
    return counts.index[(counts == 0) & has_had_fish].tolist()


def final_zeros(counts: pd.Series, generation: int) -> list[int]:
    """Return the years of zeros that show a population to have died out, or [] if it has not.

    They come after its last fish, in cycle lines that once had fish, and must cover
    `EMPTY_GENERATIONS` generations. If it never had fish, all its zeros count.
    """
    if (counts > 0).any():
        last_seen = counts.index[counts > 0].max()
        years = [year for year in zeros_after_fish(counts, generation) if year > last_seen]
    else:
        years = counts.index.tolist()
    n_generations = len({(year - years[0]) // generation for year in years})
    return years if n_generations >= EMPTY_GENERATIONS else []


def contradicting_zeros(river: River, stock: str, fitted: Array, generation: int) -> list[int]:
    """Return the years whose count is zero although the fit has too many spawners to miss.

    Only zeros that follow fish in their cycle line count. `fitted` has the spawners in each of the
    river's years. A fit ends with the last count above zero, so a later zero is compared with its
    line's last year.
    """
    years = []
    for year in zeros_after_fish(known_counts(river.observed, stock, river.totals), generation):
        earlier = np.flatnonzero((river.years <= year) & ((year - river.years) % generation == 0))
        if fitted[earlier[-1]] >= TOO_MANY_TO_MISS:
            years.append(year)
    return years
