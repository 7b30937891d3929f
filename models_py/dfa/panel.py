"""Arranges the response and the covariates as stock-by-year arrays, ready to fit."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from models_py.dfa.options import Options
from models_py.interface import (
    Array,
    Skipped,
    count_brood_lines,
    look_up_covariate,
    name_brood_line,
    require_columns,
    require_one_row,
    split_by_stock,
    with_defaults,
)
from models_py.result import Result
from models_py.statistics import regress, varies, with_intercept
from models_py.statistics.noise import split_columns_by_line
from models_py.wording import format_count, format_years

MIN_BROODS_PER_LINE = 4


@dataclass(frozen=True)
class Panel:
    """Several stocks' productivity and covariates, as stock-by-year arrays.

    Only the first `n_fitted` years are fitted, or used to set any scale.
    """

    stocks: pd.DataFrame
    """One row per stock, with the columns stock, species and region."""
    years: Array
    ln_rs: Array
    spawners: Array
    covariates: dict[str, Array]
    removes_density: bool
    """Whether the response is the residual from each stock's Ricker curve."""
    n_fitted: int
    step: int = 1
    """Columns from one step of a trend to the next: 2 where pink salmon have both lines."""

    @cached_property
    def lines(self) -> list[str | None]:
        """Each year's brood line, "odd" or "even", if all the stocks are pink salmon, and otherwise None."""
        return [name_brood_line(year, count_brood_lines(self.stocks)) for year in self.years]

    def baseline_design(self, stock: int) -> Array:
        """Return the design of a stock's baseline: an intercept, and spawners for Ricker residuals.

        Pink salmon get separate columns for each line, if both lines have enough fitted broods.
        """
        design = with_intercept(self.spawners[stock])[:, : 1 + self.removes_density]
        fitted = self.years[: self.n_fitted][np.isfinite(self.ln_rs[stock, : self.n_fitted])]
        is_pink = str(self.stocks["species"].iloc[stock]).lower() == "pink"
        has_lines = is_pink and np.bincount(fitted % 2, minlength=2).min() >= MIN_BROODS_PER_LINE
        return split_columns_by_line(design, self.years, 2 if has_lines else 1)

    @cached_property
    def regions(self) -> list[str]:
        return self.stocks["region"].fillna("").tolist()

    @cached_property
    def baseline(self) -> Array:
        """What is subtracted from ln(R/S): each stock's mean, or its Ricker curve."""
        lines = []
        for stock, response in enumerate(self.ln_rs):
            known = np.flatnonzero(np.isfinite(response[: self.n_fitted]))
            design = self.baseline_design(stock)
            lines.append(design @ regress(design[known], response[known]).coefficients)
        return np.array(lines)

    @cached_property
    def scale(self) -> Array:
        """Each stock's standard deviation about its baseline."""
        return np.nanstd(
            (self.ln_rs - self.baseline)[:, : self.n_fitted], axis=1, ddof=1, keepdims=True
        )

    @cached_property
    def y(self) -> Array:
        """The z-scored response."""
        return (self.ln_rs - self.baseline) / self.scale

    def d(self, names: tuple[str, ...]) -> Array:
        """Return these covariates z-scored, as covariate by stock by year.

        One that is constant over a stock's fitted years is zero for that stock.
        """
        values = np.array([self.covariates[name] for name in names]).reshape(-1, *self.ln_rs.shape)
        past = values[..., : self.n_fitted]
        std_devs = past.std(axis=2, ddof=1, keepdims=True)
        return (values - past.mean(axis=2, keepdims=True)) / np.where(
            std_devs > 0, std_devs, np.inf
        )

    def before(self, position: int, minimum: int) -> "Panel":
        """Return the panel as it was before the year at `position`, with that year kept to forecast.

        Stocks with fewer than `minimum` earlier broods, or with no variation, are dropped.
        """
        past = self.ln_rs[:, :position]
        enough = (np.isfinite(past).sum(axis=1) >= minimum) & [varies(row) for row in past]
        window = np.ix_(enough, np.arange(position + 1))
        return replace(
            self,
            stocks=self.stocks[enough],
            years=self.years[: position + 1],
            ln_rs=self.ln_rs[window],
            spawners=self.spawners[window],
            n_fitted=position,
            covariates={name: values[window] for name, values in self.covariates.items()},
        )


def min_usable_broods(options: Options) -> int:
    """Return the number of broods that a stock needs to be included.

    With fewer, its covariate effects could fit it exactly.
    """
    effects = min(options.max_covariates, len(options.covariates))
    return max(options.min_broods, effects + 2 + (options.response != "ln_rs"))


def build_panel(
    data: pd.DataFrame, covariates: pd.DataFrame | None, options: Options, result: Result
) -> Panel:
    """Arrange the usable stocks and covariates as a panel, and warn of what is left out.

    A brood with no spawners or no recruits counts as missing. It also warns of years with under
    three stocks. Raises Skipped if fewer than two stocks are usable.
    """
    require_columns(data, "stock", "brood_year", "spawners", "recruits")
    data = with_defaults(data, species="", region=None)
    # Numbers may arrive in columns of Python objects, which NumPy's functions refuse.
    data = data.assign(
        **{name: pd.to_numeric(data[name]) for name in ("brood_year", "spawners", "recruits")}
    )
    require_one_row(data, "stock", "species", "brood_year")
    kept = {}
    for (stock, species), rows in data.groupby(["stock", "species"]):
        usable = rows[((rows["spawners"] > 0) & (rows["recruits"] > 0)).fillna(False)]
        if reason := _explain_unusable(usable, options):
            result.warn(f"{stock} is left out: {reason}.")
            continue
        kept[stock, species] = usable.set_index("brood_year")
        if zeros := int(rows["recruits"].count() - len(usable)):
            result.warn(
                f"{stock}: took {format_count(zeros, 'brood')} with no spawners or no recruits as missing."
            )
    if len(kept) < 2:
        raise Skipped(
            " ".join(["Shared trends need at least two usable stocks.", *result.warnings[:5]])
        )
    stocks = pd.DataFrame(list(kept), columns=["stock", "species"])
    stocks["region"] = [rows["region"].iloc[0] for rows in kept.values()]
    years, step = _choose_years(
        np.concatenate([rows.index for rows in kept.values()]), stocks, result
    )
    spawners, recruits = (
        np.array([rows[column].reindex(years).to_numpy(float) for rows in kept.values()])
        for column in ("spawners", "recruits")
    )
    if (thin := np.isfinite(recruits).sum(axis=0) < 3).any():
        result.warn(f"Fewer than three stocks have data in {format_years(years[thin])}.")
    return Panel(
        stocks=stocks,
        years=years,
        ln_rs=np.log(recruits / spawners),
        spawners=spawners,
        covariates=_align_covariates(
            covariates, stocks=stocks, years=years, options=options, result=result
        ),
        removes_density=options.response != "ln_rs",
        n_fitted=len(years),
        step=step,
    )


def _choose_years(known: Array, stocks: pd.DataFrame, result: Result) -> tuple[Array, int]:
    """Return the years from the first to the last `known`, and the columns between steps of a trend.

    The step is 2 only if all stocks are pink salmon and both lines occur, since the lines are
    separate random walks. A lone line gets every other year, and a step of 1. Warns in `result` if
    pinks are mixed with other species, because their lines then share a trend.
    """
    first, last, n_lines = int(known.min()), int(known.max()), count_brood_lines(stocks)
    if n_lines == 1 and (stocks["species"].astype(str).str.lower() == "pink").any():
        result.warn(
            "Beside other species, pink salmon's odd and even lines follow one trend. To keep the "
            "lines apart, give the pinks an analysis of their own."
        )
    if n_lines == 2 and not ((known - first) % 2).any():
        return np.arange(first, last + 1, 2), 1
    return np.arange(first, last + 1), n_lines


def _explain_unusable(rows: pd.DataFrame, options: Options) -> str | None:
    """Return why a stock's broods cannot be used, or None if they can."""
    if len(rows) < min_usable_broods(options):
        return f"it has {format_count(len(rows), 'complete brood')}, and needs {min_usable_broods(options)}"
    response = np.log(rows["recruits"] / rows["spawners"]).to_numpy(float)
    if options.response != "ln_rs":
        response = regress(with_intercept(rows["spawners"].to_numpy(float)), response).residuals
    return (
        None
        if np.ptp(response) > 1e-9
        else "its productivity is constant, so it cannot be z-scored"
    )


def _align_covariates(
    covariates: pd.DataFrame | None,
    stocks: pd.DataFrame,
    years: Array,
    options: Options,
    result: Result,
) -> dict[str, Array]:
    """Return each usable covariate that the options name, as a stock-by-year array.

    One that has a gap, or is constant, for any stock is left out with a warning in `result`.
    """
    by_stock = [covariates] * len(stocks)
    if covariates is not None:
        by_stock = list(map(split_by_stock(covariates), stocks["stock"], stocks["species"]))
    usable = {}
    for name in options.covariates:
        values = np.array([look_up_covariate(rows, name, years) for rows in by_stock])
        gaps = np.isnan(values)
        if gaps.any():
            which_stocks = (
                ""
                if gaps.any(axis=1).all()
                else f" for {', '.join(stocks['stock'][gaps.any(axis=1)][:5])}"
            )
            result.warn(
                f"{name} is set aside: it has no value{which_stocks} in "
                f"{format_years(years[gaps.any(axis=0)])}. "
                "Fill the gap, or narrow brood_years."
            )
        elif not all(map(varies, values)):
            result.warn(f"{name} is set aside: it is constant.")
        else:
            usable[name] = values
    return usable
