"""Arranges the river's populations, years, counts, harvest and flow as arrays."""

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
class RiverObservations:
    """The rows of the listed populations' species, with names as the data spell them."""

    data: pd.DataFrame
    species: str
    first_year: int
    last_year: int
    observed: pd.DataFrame
    """The escapements as year by stock, from `first_year` to `last_year`."""
    populations: list[str]
    totals: dict[str, list[str]]
    spelled: dict[str, str]

    def natural_shares(self, stock: str) -> Array:
        """Return the share of natural fish in each of a population's counts, or in those of its totals.

        It is [1] if no share is known.
        """
        rows = self.data[self.data["year"].between(self.first_year, self.last_year)]
        rows = rows[(rows["escapement"] > 0) & rows["hatchery_fraction"].notna()]
        totals = [name for name, members in self.totals.items() if stock in members]
        for names in ([stock], totals):
            if len(known := rows.loc[rows["stock"].isin(names), "hatchery_fraction"]):
                return 1 - known.to_numpy()
        return np.ones(1)


@dataclass(frozen=True)
class River:
    """The fitted populations' counts, harvest and flow, as arrays."""

    names: list[str]
    """The populations, as the data spell them."""
    species: str
    above: Array
    """Whether each population is above the barrier."""
    distances: Array
    years: Array
    parent: Array
    """The position of each year's parent year.

    Where the parents are an initial size, it is -1 minus the number of the cycle line.
    """
    survival: Array
    """The share that escapes harvest in each year."""
    flow: Array | None
    """Each year's flow minus its long-run mean; None if flow is not used."""
    count_year: Array
    """The position of each count's year."""
    count_members: Array
    """A count-by-population matrix, with 1 for each population that the count includes."""
    counts: Array
    largest: Array
    """Each population's largest count, or that of its totals if it has none."""
    observed: pd.DataFrame
    """The escapements as year by stock, including totals and stocks that are not fitted."""
    totals: dict[str, list[str]]
    spelled: dict[str, str]
    """The data's spelling of each name in the options."""

    @property
    def n_lines(self) -> int:
        return int((self.parent < 0).sum())

    @property
    def mean_survival(self) -> float:
        """The geometric mean share that escapes harvest.

        It is geometric since survivals multiply.
        """
        return float(np.exp(np.log(self.survival).mean()))

    def first_seen(self, population: int) -> int:
        """Return the year of a population's first count above zero, or else of its first total."""
        within = self.count_members[:, population] > 0
        is_single = within & (self.count_members.sum(axis=1) == 1)
        return int(self.years[self.count_year[is_single if is_single.any() else within].min()])


def select_observations(data: pd.DataFrame, options: Options) -> RiverObservations:
    """Return the rows of the listed populations' species, and their escapements by year.

    Raises Skipped if the populations have no counts, or have counts of several species.
    """
    require_columns(data, "stock", "year", "escapement")
    data = with_defaults(
        data, species="", harvest_rate=np.nan, hatchery_fraction=np.nan, flow=np.nan
    )
    data = data.astype(
        dict.fromkeys(("escapement", "harvest_rate", "hatchery_fraction", "flow"), float)
    )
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
    return RiverObservations(
        data=data,
        species=named["species"].iloc[0],
        first_year=first,
        last_year=last,
        observed=observed,
        populations=[spelled[name] for name in options.populations],
        totals=totals,
        spelled=spelled,
    )


def build_river(selected: RiverObservations, options: Options, result: Result) -> River:
    """Arrange the observations as arrays for fitting, and warn of anything left out or assumed.

    Raises Skipped if no population has enough counts.
    """
    data, first, last = selected.data, selected.first_year, selected.last_year
    observed, spelled, totals = selected.observed, selected.spelled, selected.totals
    within = data[data["year"].between(first, last)]
    populations = _select_fittable(observed, spelled, options, result)
    names = [spelled[name] for name in populations]
    groups = {name: [name] for name in names} | {
        t: m for t, m in totals.items() if set(m) <= set(names)
    }
    counts = _list_counts(observed, groups, result)
    lines = sorted(set(counts["year"] % options.generation))
    years = np.array(
        [y for y in range(first, counts["year"].max() + 1) if y % options.generation in lines]
    )
    position = {year: t for t, year in enumerate(years)}
    count_members = np.array(
        [np.isin(names, groups[stock]) for stock in counts["stock"]], dtype=float
    )
    values = counts["count"].to_numpy()
    largest_single = (
        count_members * (count_members.sum(axis=1) == 1)[:, None] * values[:, None]
    ).max(axis=0)
    return River(
        names=names,
        species=selected.species,
        above=np.array([options.is_above(name) for name in populations]),
        distances=np.array(
            [[options.distance(a, b) for b in populations] for a in populations], dtype=float
        ),
        years=years,
        parent=np.array(
            [
                position.get(y - options.generation, -1 - lines.index(y % options.generation))
                for y in years
            ]
        ),
        survival=1 - _harvest_rates(within, list(spelled.values()), years, result),
        flow=_flow_anomalies(data[data["year"] <= last], years, options, result),
        count_year=counts["year"].map(position).to_numpy(),
        count_members=count_members,
        counts=values,
        largest=np.where(
            largest_single > 0, largest_single, (count_members * values[:, None]).max(axis=0)
        ),
        observed=observed,
        totals=totals,
        spelled=spelled,
    )


def _select_fittable(
    observed: pd.DataFrame, spelled: dict[str, str], options: Options, result: Result
) -> list[str]:
    """Return the populations with enough counts above zero, by their names in the options.

    Counts of a total that includes a population count towards it. Warns of those left out, and of
    any population or total with no count of its own. Raises Skipped if none is kept.
    """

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


def _list_counts(
    observed: pd.DataFrame, groups: dict[str, list[str]], result: Result
) -> pd.DataFrame:
    """Return the counts that enter the likelihood, as rows of stock, year and count.

    `groups` gives the populations in each stock or total. Zeros are left out with a warning in
    `result`. A total is left out in a year when all its parts have counts above zero.
    """
    rows = []
    for stock, members in groups.items():
        counts = observed[stock].dropna() if stock in observed else pd.Series(dtype=float)
        if members != [stock]:
            # A sum says nothing new in a year when all its parts were counted.
            counts = counts[
                ~(observed.reindex(index=counts.index, columns=members) > 0).all(axis="columns")
            ]
        if (counts == 0).any():
            result.warn(
                f"{stock} has a count of zero in {format_years(counts.index[counts == 0])}, which "
                "has no logarithm and is left out of the likelihood. The verdicts do use it."
            )
        first = counts.index[counts > 0].min()
        if members == [stock] and (counts.index < first).any():
            result.warn(
                f"{stock} had no fish until {first}, but the model has some there from the start. "
                "Its fitted spawners before then are not real, and its alpha may be too low."
            )
        rows += [(stock, int(year), count) for year, count in counts[counts > 0].items()]
    return pd.DataFrame(rows, columns=["stock", "year", "count"])


def _harvest_rates(data: pd.DataFrame, listed: list[str], years: Array, result: Result) -> Array:
    """Return each year's harvest rate, capped at 0.999: the median over the listed stocks, with gaps filled.

    Another stock may be of another river, so its rate is used only where the listed ones have none.
    A gap gets the other years' mean, or 0 if no rate is known. Warns in `result` of rates that are
    borrowed, filled, differ among stocks or never change.
    """
    rated = data[data["harvest_rate"].notna() & data["year"].isin(years)]
    is_listed = rated["stock"].isin(listed)
    borrowed = rated[~rated["year"].isin(rated.loc[is_listed, "year"])]
    if len(borrowed):
        result.warn(
            f"No listed population or total has a harvest rate in {format_years(borrowed['year'])}, "
            f"so that of {', '.join(sorted(set(borrowed['stock'])))} was used."
        )
    by_year = pd.concat([rated[is_listed], borrowed]).groupby("year")["harvest_rate"]
    rates, ranges = by_year.median().reindex(years), (by_year.max() - by_year.min()).reindex(years)
    if (ranges > 0.01).any():
        result.warn(
            f"Stocks' harvest rates differ in {format_years(years[ranges > 0.01])}; the "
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
            "harvest will look like a change in survival."
        )
    return np.minimum(np.nan_to_num(rates.fillna(rates.mean()).to_numpy()), 0.999)


def _flow_anomalies(
    data: pd.DataFrame, years: Array, options: Options, result: Result
) -> Array | None:
    """Return each year's flow minus the long-run mean, or None with a warning if it is unusable.

    It is unusable if no `flow_series` is named, if it is constant, or if over a quarter of the
    years lack it. Fewer gaps are filled with 0, also with a warning.
    """
    if not options.flow_series:
        result.warn("No `flow_series` is named, so the candidates with flow were skipped.")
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
