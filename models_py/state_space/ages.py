"""A stock's ages: which are modelled, and how many fish of each were aged in each year."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from models_py.interface import Array, Skipped
from models_py.result import Result
from models_py.state_space.options import Options
from models_py.wording import format_count, format_number, format_years

RARE_SHARE = 0.01
"""A youngest or oldest age with less than this share is folded into its neighbour."""


@dataclass(frozen=True)
class Ages:
    """A stock's total ages, from the youngest to the oldest without a gap, and its samples."""

    ages: Array
    aged: Array
    """The fish aged, as year by age. They may be fractions."""
    maturity: Array
    """The mean share of each age."""
    is_assumed: bool = False
    """Whether the maturity is from the options, since there are no samples."""

    @property
    def generation(self) -> int:
        """The mean age, in whole years."""
        return round(float(self.ages @ self.maturity))


def tabulate_ages(
    rows: pd.DataFrame, years: Array, step: int, options: Options, result: Result
) -> Ages:
    """Return the samples of these years, and warn of what was assumed.

    Raises Skipped if there are none, and the options give no maturity.
    """
    if step > 1:
        return Ages(np.array([step]), np.zeros((len(years), 1)), np.ones(1))
    rows = rows[rows["year"].isin(years) & (rows["share"] > 0) & rows["age"].notna()]
    if rows.empty:
        return _assume_maturity(len(years), options, result)
    if rows["age"].min() < 1:
        raise ValueError("A total age must be at least 1.")
    table = rows.pivot(index="year", columns="age", values="share").rename(columns=int)
    table = table.reindex(columns=range(table.columns.min(), table.columns.max() + 1)).fillna(0)
    table = _fold_rare_ages(table.div(table.sum(axis=1), axis=0))
    sizes = rows.groupby("year")["sample_size"].max()
    if sizes.isna().any() and table.shape[1] > 1:
        result.warn(
            f"The sample size of the ages was taken as {format_number(options.sample_size)} in "
            f"{format_count(sizes.isna().sum(), 'year')}."
        )
    sizes = sizes.fillna(options.sample_size).clip(upper=options.max_sample_size)
    aged = table.mul(sizes, axis=0).reindex(years, fill_value=0)
    return Ages(table.columns.to_numpy(), aged.to_numpy(), table.mean().to_numpy())


def _fold_rare_ages(shares: pd.DataFrame) -> pd.DataFrame:
    """Add the youngest and the oldest age to their neighbours, for as long as they are rare."""
    for end, neighbour in ((0, 1), (-1, -2)):
        while shares.iloc[:, end].mean() < RARE_SHARE:
            shares = shares.rename(columns={shares.columns[end]: shares.columns[neighbour]})
            shares = shares.T.groupby(level=0).sum().T
    return shares


def _assume_maturity(n_years: int, options: Options, result: Result) -> Ages:
    """Return the ages of the option `maturity`, with a warning, or raise Skipped if it is not set."""
    if not options.maturity:
        raise Skipped(
            "It has no ages. Load some, or give the share that returns at each age as `maturity`."
        )
    ages = np.arange(min(options.maturity), max(options.maturity) + 1)
    shares = np.array([options.maturity.get(int(age), 0) for age in ages], dtype=float)
    shares = np.maximum(shares / shares.sum(), RARE_SHARE)
    result.warn(
        f"It has no ages, so its broods rest on the option `maturity`, with ages {format_years(ages)}. The "
        "intervals do not allow for error in that."
    )
    return Ages(ages, np.zeros((n_years, len(ages))), shares / shares.sum(), is_assumed=True)
