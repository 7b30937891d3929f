"""Figures that come from the counts alone, for every stock, fitted or not."""

import numpy as np
import pandas as pd

from models_py.recolonization.options import Options
from models_py.recolonization.river import River
from models_py.result import Rows
from models_py.statistics import report_correlations

RECENT_GENERATIONS = 4


def report_observed(rows: Rows, river: River, options: Options) -> None:
    """Add each stock's counts, recruits per spawner and correlations, and its historical comparison."""
    counts, survival = river.observed, pd.Series(river.survival, river.years)
    report_correlations(rows, "spawners", counts.drop(columns=list(river.totals), errors="ignore"))
    for stock, stock_counts in counts.items():
        stock_rows, known = rows.about(stock=stock, species=river.species), stock_counts.dropna()
        stock_rows.add("series", quantity="counted_spawners", year=known.index, observed=known)
        returns = (stock_counts / survival).rename(lambda year: year - options.generation)
        rates = (returns / known[known > 0]).dropna()
        stock_rows.add("series", quantity="recruits_per_spawner", year=rates.index, observed=rates)
        stock_rows.estimate("mean_spawners", known.mean())
    _compare_with_history(rows, river, options)


def _compare_with_history(rows: Rows, river: River, options: Options) -> None:
    """Add the share of recent spawners that is above the barrier.

    If the options give `historical` numbers, it adds their share too, and each beside its recent
    spawners.
    """
    # The fitted years end with the last count above zero, but later zeros are recent counts too.
    last = river.observed.filter(items=river.spelled.values()).dropna(how="all").index.max()
    counts = river.observed[river.observed.index > last - RECENT_GENERATIONS * options.generation]

    def recent(name: str) -> float:
        """Return the mean recent count of a population or a total."""
        members = [river.spelled[member] for member in options.totals.get(name, [name])]
        summed = counts.reindex(columns=members).sum(axis="columns", skipna=False)
        return summed.fillna(counts.get(river.spelled[name], np.nan)).mean()

    def share_above(sizes: dict[str, float]) -> float:
        """Return the share of these fish that is above the barrier.

        It is NaN unless the names cover each population once, and none straddles the barrier.
        """
        members = {name: options.totals.get(name, [name]) for name in sizes}
        sides = {name: set(map(options.is_above, parts)) for name, parts in members.items()}
        covered = sorted(member for parts in members.values() for member in parts)
        if covered != sorted(options.populations) or any(len(side) > 1 for side in sides.values()):
            return np.nan
        return sum(size for name, size in sizes.items() if True in sides[name]) / max(
            sum(sizes.values()), 1e-9
        )

    rows.estimate(
        "recent_share_above_barrier",
        share_above({name: recent(name) for name in options.populations}),
    )
    for name, then in options.historical.items():
        rows.about(stock=river.spelled[name], species=river.species).estimate(
            ["historical_spawners", "recent_spawners", "share_of_historical"],
            [then, recent(name), recent(name) / then],
        )
    if options.historical:
        rows.estimate("historical_share_above_barrier", share_above(options.historical))
