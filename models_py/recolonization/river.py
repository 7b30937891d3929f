"""The river as arrays: its populations, years, counts, harvest and flow."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from models_py.interface import (
    Array,
    Skipped,
    normalise_name,
    require_columns,
    require_one_row,
    with_defaults,
)
from models_py.recolonization.options import Options
from models_py.result import Result
from models_py.statistics import varies
from models_py.wording import format_count, format_years

MIN_COUNTS = 4


@dataclass(frozen=True)
class Observations:
    """The data of the listed populations' species, under the data's own spellings."""

    data: pd.DataFrame
    species: str
    first_year: int
    last_year: int
    observed: pd.DataFrame
    """Year by stock, within those years."""
    populations: list[str]
    totals: dict[str, list[str]]
    spelled: dict[str, str]


@dataclass(frozen=True)
class River:
    names: list[str]
    """The populations, as the data spell them."""
    species: str
    above: Array
    distances: Array
    years: Array
    parent: Array
    """Each year's parent year, as a position; -1 less its cycle line where that is the initial size."""
    survival: Array
    """One less the harvest rate."""
    flow: Array | None
    """Less its long-run mean."""
    count_year: Array
    count_of: Array
    """Count by population: 1 for those that it adds up."""
    counts: Array
    largest: Array
    observed: pd.DataFrame
    """Year by stock, with totals and stocks that are only described."""
    totals: dict[str, list[str]]
    spelled: dict[str, str]
    """The data's spelling of each name in the options."""

    @property
    def n_lines(self) -> int:
        return int((self.parent < 0).sum())

    @property
    def mean_survival(self) -> float:
        """Geometric, since the years' survivals multiply."""
        return float(np.exp(np.log(self.survival).mean()))

    def first_seen(self, population: int) -> int:
        """The year of its first count above zero; failing that, of the first total that it is in."""
        within = self.count_of[:, population] > 0
        own = within & (self.count_of.sum(axis=1) == 1)
        return int(self.years[self.count_year[own if own.any() else within].min()])


def select_observations(data: pd.DataFrame, options: Options) -> Observations:
    require_columns(data, "stock", "year", "escapement")
    data = with_defaults(data, species="", harvest_rate=np.nan, flow=np.nan)
    data = data.astype(dict.fromkeys(("escapement", "harvest_rate", "flow"), float))
    spellings = {normalise_name(name): name for name in data["stock"].unique()}
    spelled = {
        name: spellings.get(normalise_name(name), name)
        for name in (*options.populations, *options.totals)
    }
    named = data[data["stock"].isin(spelled.values()) & data["escapement"].notna()]
    if named["species"].nunique() != 1:
        raise Skipped(
            "These populations have counts of several species. Choose one with `species`."
            if len(named)
            else "None of the populations or totals has an escapement. Check their names."
        )
    data = data[data["species"] == named["species"].iloc[0]]
    require_one_row(data, "stock", "year")
    first, last = options.years or (named["year"].min(), named["year"].max())
    within = data[data["year"].between(first, last)]
    observed = (
        within.pivot(index="year", columns="stock", values="escapement")
        .dropna(how="all")
        .dropna(axis=1, how="all")
    )
    totals = {
        spelled[name]: [spelled[m] for m in members] for name, members in options.totals.items()
    }
    return Observations(
        data=data,
        species=named["species"].iloc[0],
        first_year=first,
        last_year=last,
        observed=observed,
        populations=[spelled[name] for name in options.populations],
        totals=totals,
        spelled=spelled,
    )


def river_of(data: pd.DataFrame, options: Options, result: Result) -> River:
    selected = select_observations(data, options)
    data, first, last = selected.data, selected.first_year, selected.last_year
    observed, spelled, totals = selected.observed, selected.spelled, selected.totals
    within = data[data["year"].between(first, last)]
    populations = _fittable(observed, spelled, options, result)
    names = [spelled[name] for name in populations]
    groups = {name: [name] for name in names} | {
        t: m for t, m in totals.items() if set(m) <= set(names)
    }
    counts = _counts(observed, groups, result)
    lines = sorted(set(counts["year"] % options.generation))
    years = np.array(
        [y for y in range(first, counts["year"].max() + 1) if y % options.generation in lines]
    )
    position = {year: t for t, year in enumerate(years)}
    count_of = np.array([np.isin(names, groups[stock]) for stock in counts["stock"]], dtype=float)
    values = counts["count"].to_numpy()
    own = (count_of * (count_of.sum(axis=1) == 1)[:, None] * values[:, None]).max(axis=0)
    return River(
        names,
        selected.species,
        np.array([options.is_above(name) for name in populations]),
        np.array([[options.distance(a, b) for b in populations] for a in populations], dtype=float),
        years,
        np.array(
            [
                position.get(y - options.generation, -1 - lines.index(y % options.generation))
                for y in years
            ]
        ),
        1 - _harvest_rates(within, list(spelled.values()), years, result),
        _flow(data[data["year"] <= last], years, options, result),
        counts["year"].map(position).to_numpy(),
        count_of,
        values,
        np.where(own > 0, own, (count_of * values[:, None]).max(axis=0)),
        observed,
        totals,
        spelled,
    )


def _fittable(
    observed: pd.DataFrame, spelled: dict[str, str], options: Options, result: Result
) -> list[str]:
    def n_counts(name: str) -> int:
        return int((observed[spelled[name]] > 0).sum()) if spelled[name] in observed else 0

    kept = []
    for name in options.populations:
        in_sums = sum(
            n_counts(total) for total, members in options.totals.items() if name in members
        )
        if n_counts(name) + in_sums >= MIN_COUNTS:
            kept.append(name)
            if not n_counts(name):
                result.warn(
                    f"{name} has no count of its own, so little can be said of it. Check its name."
                )
        else:
            result.warn(
                f"{name} is not fitted: it has {format_count(n_counts(name), 'count')} above zero, "
                f"and needs {MIN_COUNTS}."
            )
    for name in options.totals:
        if not n_counts(name):
            result.warn(f"The total {name} has no counts. Check its name.")
    if not kept:
        raise Skipped(" ".join(result.warnings))
    return kept


def _counts(observed: pd.DataFrame, groups: dict[str, list[str]], result: Result) -> pd.DataFrame:
    rows = []
    for stock, members in groups.items():
        own = observed[stock].dropna() if stock in observed else pd.Series(dtype=float)
        if members != [stock]:
            # A sum says nothing new in a year when all its parts were counted.
            own = own[~(observed.reindex(index=own.index, columns=members) > 0).all(axis="columns")]
        if (own == 0).any():
            result.warn(
                f"{stock} has a count of zero in {format_years(own.index[own == 0])}, which "
                "has no logarithm and is left out of the likelihood. The verdicts do use it."
            )
        first = own.index[own > 0].min()
        if members == [stock] and (own.index < first).any():
            result.warn(
                f"{stock} had no fish until {first}, but the model has some there from the start. "
                "Its fitted spawners before then are not real, and its alpha may be too low."
            )
        rows += [(stock, int(year), count) for year, count in own[own > 0].items()]
    return pd.DataFrame(rows, columns=["stock", "year", "count"])


def _harvest_rates(data: pd.DataFrame, listed: list[str], years: Array, result: Result) -> Array:
    """Another stock may be of another river, so its rate serves only where the listed have none."""
    rated = data[data["harvest_rate"].notna() & data["year"].isin(years)]
    is_listed = rated["stock"].isin(listed)
    borrowed = rated[~rated["year"].isin(rated.loc[is_listed, "year"])]
    if len(borrowed):
        result.warn(
            f"No listed population or total has a harvest rate in {format_years(borrowed['year'])}, "
            f"so that of {', '.join(sorted(set(borrowed['stock'])))} was used."
        )
    by_year = pd.concat([rated[is_listed], borrowed]).groupby("year")["harvest_rate"]
    rates, spread = by_year.median().reindex(years), (by_year.max() - by_year.min()).reindex(years)
    if (spread > 0.01).any():
        result.warn(
            f"Stocks' harvest rates differ in {format_years(years[spread > 0.01])}; the "
            "median was used for all."
        )
    if rates.isna().all():
        result.warn("No harvest rate is known, so alpha and both verdicts are after any harvest.")
    elif rates.isna().any():
        result.warn(
            f"The harvest rate is unknown in {format_years(years[rates.isna()])}; the other "
            "years' mean was used."
        )
    elif rates.max() - rates.min() < 1e-6 < rates.min():
        result.warn(
            f"One harvest rate, {rates.iloc[0]:.0%}, is given for every year. Any real change in "
            "harvest will pass for a change in survival."
        )
    return np.minimum(np.nan_to_num(rates.fillna(rates.mean()).to_numpy()), 0.999)


def _flow(data: pd.DataFrame, years: Array, options: Options, result: Result) -> Array | None:
    if not options.flow_series:
        result.warn("No flow_series is named, so the candidates with flow were skipped.")
        return None
    flows = data.groupby("year")["flow"].mean()
    anomalies = (flows - flows.mean()).reindex(years)
    missing = format_years(years[anomalies.isna()])
    if anomalies.isna().mean() > 0.25 or not varies(anomalies):
        why = f"has no value in {missing}" if missing else "is constant"
        result.warn(f"{options.flow_series} {why}, so the candidates with flow were skipped.")
        return None
    if missing:
        result.warn(f"{options.flow_series} has no value in {missing}; the long-run mean was used.")
    return anomalies.fillna(0).to_numpy()
