"""Stocks by years: the response and covariates, ready to fit."""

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

MIN_IN_A_LINE = 4


@dataclass(frozen=True)
class Panel:
    """Only the first `n_fitted` years are fitted, or used to set any scale."""

    stocks: pd.DataFrame
    """stock, species, region."""
    years: Array
    ln_rs: Array
    spawners: Array
    covariates: dict[str, Array]
    removes_density: bool
    n_fitted: int
    step: int = 1
    """Columns from one step of a trend to the next: 2 where pink salmon have both lines."""

    @cached_property
    def lines(self) -> list[str | None]:
        """Each year's brood line, where all the stocks are pink salmon."""
        return [name_brood_line(year, count_brood_lines(self.stocks)) for year in self.years]

    def baseline_design(self, stock: int) -> Array:
        """An intercept, and spawners for Ricker residuals; for pink salmon, per line."""
        design = with_intercept(self.spawners[stock])[:, : 1 + self.removes_density]
        fitted = self.years[: self.n_fitted][np.isfinite(self.ln_rs[stock, : self.n_fitted])]
        is_pink = self.stocks["species"].iloc[stock] == "pink"
        has_lines = is_pink and np.bincount(fitted % 2, minlength=2).min() >= MIN_IN_A_LINE
        return split_columns_by_line(design, self.years, 2 if has_lines else 1)

    @cached_property
    def regions(self) -> list[str]:
        return self.stocks["region"].fillna("").tolist()

    @cached_property
    def baseline(self) -> Array:
        """What is taken off ln(R/S): each stock's mean, or its Ricker curve."""
        lines = []
        for stock, response in enumerate(self.ln_rs):
            known = np.flatnonzero(np.isfinite(response[: self.n_fitted]))
            design = self.baseline_design(stock)
            lines.append(design @ regress(design[known], response[known]).coefficients)
        return np.array(lines)

    @cached_property
    def scale(self) -> Array:
        return np.nanstd(
            (self.ln_rs - self.baseline)[:, : self.n_fitted], axis=1, ddof=1, keepdims=True
        )

    @cached_property
    def y(self) -> Array:
        return (self.ln_rs - self.baseline) / self.scale

    def d(self, names: tuple[str, ...]) -> Array:
        values = np.array([self.covariates[name] for name in names]).reshape(-1, *self.ln_rs.shape)
        past = values[..., : self.n_fitted]
        spread = past.std(axis=2, ddof=1, keepdims=True)
        return (values - past.mean(axis=2, keepdims=True)) / np.where(spread > 0, spread, np.inf)

    def before(self, position: int, least: int) -> "Panel":
        """As it stood before a year, with that year kept for forecasting."""
        past = self.ln_rs[:, :position]
        enough = (np.isfinite(past).sum(axis=1) >= least) & [varies(row) for row in past]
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


def least_broods(options: Options) -> int:
    """With fewer, a stock's own covariate effects could fit it exactly."""
    effects = min(options.max_covariates, len(options.covariates))
    return max(options.min_broods, effects + 2 + (options.response != "ln_rs"))


def panel_of(
    data: pd.DataFrame, covariates: pd.DataFrame | None, options: Options, result: Result
) -> Panel:
    require_columns(data, "stock", "brood_year", "spawners", "recruits")
    data = with_defaults(data, species="", region=None)
    require_one_row(data, "stock", "species", "brood_year")
    kept = {}
    for (stock, species), rows in data.groupby(["stock", "species"]):
        usable = rows[((rows["spawners"] > 0) & (rows["recruits"] > 0)).fillna(False)]
        if reason := _why_unusable(usable, options):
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
    years, step = _years(np.concatenate([rows.index for rows in kept.values()]), stocks, result)
    spawners, recruits = (
        np.array([rows[column].reindex(years).to_numpy(float) for rows in kept.values()])
        for column in ("spawners", "recruits")
    )
    if (thin := np.isfinite(recruits).sum(axis=0) < 3).any():
        result.warn(f"Fewer than three stocks have data in {format_years(years[thin])}.")
    return Panel(
        stocks,
        years,
        np.log(recruits / spawners),
        spawners,
        _covariates(covariates, stocks, years, options, result),
        removes_density=options.response != "ln_rs",
        n_fitted=len(years),
        step=step,
    )


def _years(known: Array, stocks: pd.DataFrame, result: Result) -> tuple[Array, int]:
    """The panel's years, and its step. Pink salmon's odd and even lines are separate walks."""
    first, last, n_lines = int(known.min()), int(known.max()), count_brood_lines(stocks)
    if n_lines == 1 and (stocks["species"] == "pink").any():
        result.warn(
            "Beside other species, pink salmon's odd and even lines follow one trend. To keep the "
            "lines apart, give the pinks an analysis of their own."
        )
    if n_lines == 2 and not ((known - first) % 2).any():
        return np.arange(first, last + 1, 2), 1
    return np.arange(first, last + 1), n_lines


def _why_unusable(rows: pd.DataFrame, options: Options) -> str | None:
    if len(rows) < least_broods(options):
        return (
            f"it has {format_count(len(rows), 'complete brood')}, and needs {least_broods(options)}"
        )
    response = np.log(rows["recruits"] / rows["spawners"]).to_numpy(float)
    if options.response != "ln_rs":
        response = regress(with_intercept(rows["spawners"].to_numpy(float)), response).residuals
    return (
        None
        if np.ptp(response) > 1e-9
        else "its productivity is constant, so it cannot be z-scored"
    )


def _covariates(
    covariates: pd.DataFrame | None,
    stocks: pd.DataFrame,
    years: Array,
    options: Options,
    result: Result,
) -> dict[str, Array]:
    own = [covariates] * len(stocks)
    if covariates is not None:
        own = list(map(split_by_stock(covariates), stocks["stock"], stocks["species"]))
    usable = {}
    for name in options.covariates:
        values = np.array([look_up_covariate(rows, name, years) for rows in own])
        gaps = np.isnan(values)
        if gaps.any():
            whose = (
                ""
                if gaps.any(axis=1).all()
                else f" for {', '.join(stocks['stock'][gaps.any(axis=1)][:5])}"
            )
            result.warn(
                f"{name} is set aside: it has no value{whose} in {format_years(years[gaps.any(axis=0)])}. "
                "Fill the gap, or narrow brood_years."
            )
        elif not all(map(varies, values)):
            result.warn(f"{name} is set aside: it is constant.")
        else:
            usable[name] = values
    return usable
