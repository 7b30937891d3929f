"""Selects the counts that can be fitted, and indexes each by its stock and year."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from models_py.interface import Array, Skipped, require_columns, with_defaults
from models_py.juvenile_survival.options import Options
from models_py.result import Result
from models_py.wording import format_count

MIN_YEARS, MIN_SHARED_YEARS = 3, 2
MIN_COVERAGE = 0.6


@dataclass(frozen=True)
class JuvenileCounts:
    """The usable counts of juveniles, sorted so that the zeros come last.

    A cell is one stock in one year.
    """

    stocks: pd.DataFrame
    years: Array
    cell_stock: Array
    """Each cell's stock, as a position in `stocks`."""
    cell_year: Array
    """Each cell's year, as a position in `years`."""
    density: Array
    """Each cell's spawners per hectare, or its spawners where `per_hectare` is false."""
    cell: Array
    """Each count's cell."""
    area: Array
    count: Array
    are_totals: bool
    per_hectare: bool
    habitat_ha: Array
    """Each stock's habitat area, or 1 where `per_hectare` is false."""

    @property
    def mean_density(self) -> Array:
        """Each stock's mean `density`, over the years in which it was counted."""
        return np.bincount(self.cell_stock, self.density) / np.bincount(self.cell_stock)


def prepare_counts(data: pd.DataFrame, options: Options, result: Result) -> JuvenileCounts:
    """Return the surveys or totals that can be fitted, and warn of those left out.

    Raises Skipped if they cannot support a fit.
    """
    require_columns(data, "stock", "year", "count", "spawners")
    data = with_defaults(
        data,
        species="",
        habitat_ha=np.nan,
        area_ha=np.nan,
        life_stage=None,
        is_survey="area_ha" in data,
    )
    data = data.astype(dict.fromkeys(("count", "spawners", "habitat_ha", "area_ha"), float))
    are_totals = options.counts == "totals" or (
        options.counts == "auto" and not data["is_survey"].any()
    )
    if not are_totals and (
        dropped := sorted(set(data["stock"]) - set(data.loc[data["is_survey"], "stock"]))
    ):
        result.warn(
            f"Left out stocks that have yearly totals but no surveys: {', '.join(dropped)}. "
            'To fit totals instead, set counts = "totals".'
        )
    data = (
        _select_life_stage(data[~data["is_survey"]], options)
        if are_totals
        else data[data["is_survey"]]
    )
    noun = "totals" if are_totals else "surveys"

    def leave_out(unusable: pd.Series, why: str) -> pd.DataFrame:
        """Return the data without the `unusable` rows, and warn of any, with the reason `why`."""
        if unusable.any():
            names = sorted(data.loc[unusable, "stock"].unique())
            more = f" and {len(names) - 5} more" if names[5:] else ""
            result.warn(f"Left out {unusable.sum()} {noun} {why} ({', '.join(names[:5])}{more}).")
        return data[~unusable]

    data = leave_out(data["count"].isna(), "with no count")
    data = leave_out(
        data["spawners"].isna(),
        f"with no count of spawners {format_count(options.juvenile_lag, 'year')} before",
    )
    data = leave_out(data["spawners"] <= 0, "from years when none spawned")
    has_habitat = data["habitat_ha"] > 0
    if are_totals:
        data = leave_out(data["count"] <= 0, "of zero, which a lognormal cannot give")
        if has_habitat.any() and not has_habitat.all():
            result.warn("Some stocks have no habitat_ha, so all are fitted as whole stocks.")
        hectares = data["habitat_ha"] if has_habitat.all() else 1.0
        data = data.assign(habitat_ha=hectares, area_ha=hectares)
    else:
        data = leave_out(
            ~has_habitat, "of stocks without habitat_ha, which the stocks file can give"
        )
        data = leave_out(~(data["area_ha"] > 0), "of zero or unknown area")
    stocks = (
        data[["stock", "species"]]
        .drop_duplicates()
        .sort_values(["stock", "species"], ignore_index=True)
    )
    _check_overlap(data, noun, result)
    if are_totals:
        result.warn(
            "With one total a stock and year, the interaction cannot be told from observation error. "
            "Synchrony counts both as unshared, so errors of counting make it too low, and the "
            "portfolio effect too high."
        )
    return _index_cells(
        data, stocks, are_totals=are_totals, per_hectare=bool(has_habitat.all() or not are_totals)
    )


def _check_overlap(data: pd.DataFrame, noun: str, result: Result) -> None:
    """Raise Skipped if too few stocks share years or all counts are zero, and warn of thin coverage.

    `noun` is what the messages call the counts: "surveys" or "totals".
    """
    cells = data[["stock", "species", "year"]].drop_duplicates()
    years_per_stock, stocks_per_year = (
        cells.groupby(["stock", "species"]).size(),
        cells.groupby("year").size(),
    )
    n_shared = int((stocks_per_year > 1).sum())
    if n_shared < MIN_SHARED_YEARS or len(stocks_per_year) < MIN_YEARS:
        why = (
            f"Synchrony needs juveniles from at least two stocks and {MIN_YEARS} years, "
            f"{MIN_SHARED_YEARS} of them in common. The usable {noun} have "
            f"{format_count(len(years_per_stock), 'stock')} and "
            f"{format_count(len(stocks_per_year), 'year')}, {n_shared} in common."
        )
        raise Skipped(" ".join([why, *result.warnings]))
    if not data["count"].any():
        raise Skipped("Every count of juveniles is zero.")
    if brief := [stock for stock, _ in years_per_stock.index[years_per_stock < MIN_YEARS]]:
        result.warn(
            f"Counted in fewer than {MIN_YEARS} years, so hardly known: {', '.join(brief)}."
        )
    if (share := len(cells) / (len(years_per_stock) * len(stocks_per_year))) < MIN_COVERAGE:
        result.warn(
            f"The {noun} cover {share:.0%} of the stocks' years. The pairwise correlation "
            "takes the rest from the model."
        )


def _select_life_stage(totals: pd.DataFrame, options: Options) -> pd.DataFrame:
    """Return the totals of the life stage `juvenile_stage`, or all if it is unset or no row has a stage.

    Raises Skipped if there are several stages and none is chosen.
    """
    stages = sorted(totals["life_stage"].dropna().unique())
    if options.juvenile_stage and stages:
        return totals[totals["life_stage"] == options.juvenile_stage]
    if len(stages) > 1:
        raise Skipped(f"There are totals of {' and '.join(stages)}. Choose with juvenile_stage.")
    return totals


def _index_cells(
    data: pd.DataFrame, stocks: pd.DataFrame, *, are_totals: bool, per_hectare: bool
) -> JuvenileCounts:
    """Convert the usable rows to arrays, with each count tied to its stock-year cell."""
    data = data.merge(stocks.reset_index(names="position"))
    data = data.sort_values(["count", "position", "year", "area_ha"], ascending=False)
    years, year = np.unique(data["year"].to_numpy(int), return_inverse=True)
    keys = data["position"].to_numpy() * len(years) + year
    cells, first, cell = np.unique(keys, return_index=True, return_inverse=True)
    density = (data["spawners"] / data["habitat_ha"]).to_numpy()[first]
    area, count = (data[name].to_numpy(copy=True) for name in ("area_ha", "count"))
    cell_stock, cell_year = np.divmod(cells, len(years))
    return JuvenileCounts(
        stocks=stocks,
        years=years,
        cell_stock=cell_stock,
        cell_year=cell_year,
        density=density,
        cell=cell,
        area=area,
        count=count,
        are_totals=are_totals,
        per_hectare=per_hectare,
        habitat_ha=data.groupby("position")["habitat_ha"].mean().to_numpy(),
    )
