"""Selects a hatchery's usable broods, and puts the covariates on one scale for all hatcheries."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from models_py.cwt_survival.options import Options
from models_py.interface import Array, Skipped, require_columns, require_one_row, with_defaults
from models_py.result import Result
from models_py.wording import format_count, format_years


@dataclass(frozen=True)
class TaggedBroods:
    """One hatchery's releases and recoveries of tagged fish, as arrays in order of brood year."""

    years: Array
    entry_years: Array
    """Each brood's year of ocean entry."""
    released: Array
    recovered: Array
    """The recoveries as brood by age. There is one column if only totals are used."""
    ages: list[int]

    @property
    def totals(self) -> Array:
        """Each brood's recoveries at all ages."""
        return self.recovered.sum(axis=1)

    def subset(self, chosen: Array) -> "TaggedBroods":
        """Return the broods that the mask `chosen` selects."""
        names = ("years", "entry_years", "released", "recovered")
        return replace(self, **{name: getattr(self, name)[chosen] for name in names})


def add_covariate_moments(
    data: pd.DataFrame, covariates: pd.DataFrame | None, options: Options
) -> pd.DataFrame:
    """Return the covariates with the columns `mean` and `sd`, in which each year counts once.

    The built-in covariate `year` is added if the options name it. A table that already has `sd` is
    returned unchanged.
    """
    if covariates is None:
        covariates = pd.DataFrame(columns=["covariate", "brood_year", "value"])
    if "sd" in covariates:
        return covariates
    if "year" in options.covariate_names() and "year" not in set(covariates["covariate"]):
        years = data["brood_year"]
        year_rows = data.filter(["stock", "species", "brood_year"]).assign(
            covariate="year", year=years, value=years
        )
        # A column that the other covariates lack would leave them blank in it.
        year_rows = year_rows if covariates.empty else year_rows.filter(list(covariates))
        covariates = pd.concat([covariates, year_rows.drop_duplicates()])
    once = covariates.drop_duplicates(
        ["covariate", "year" if "year" in covariates else "brood_year", "value"]
    )
    moments = once["value"].astype(float).groupby(once["covariate"]).agg(mean="mean", sd="std")
    return covariates.join(moments, on="covariate")


def select_tagged_broods(data: pd.DataFrame, options: Options, result: Result) -> TaggedBroods:
    """Return the complete broods that released fish and have no `flag`, and warn of those left out.

    An age with no recoveries is dropped with a warning. The ages are summed if `by_age` is false or
    any row is a brood's total. Raises Skipped if the broods cannot support a fit, and ValueError
    for a missing column, a repeated row or a negative number recovered.
    """
    require_columns(data, "brood_year", "released", "recovered")
    data = with_defaults(data, age=np.nan, in_age_range=True, ocean_entry_year=np.nan, species="")
    if "flag" in data:
        for flag, flagged in data.groupby("flag"):
            years = format_years(flagged["brood_year"].unique())
            result.warn(f"Left out the broods of {years}: {flag}.")
        data = data[data["flag"].isna()]
    require_one_row(data, "brood_year", "age")
    if (data["recovered"] < 0).any():
        raise ValueError("A number recovered is negative. Leave an unknown one blank.")
    ages = data["age"].astype(float)
    wanted = ages.isna() | (ages.between(*options.ages) if options.ages else data["in_age_range"])
    by_age = (
        data[wanted]
        .assign(age=ages.fillna(0))
        .pivot(index="brood_year", columns="age", values="recovered")
    )
    totals = by_age.pop(0) if 0 in by_age else None
    if options.ages and not by_age.empty:
        first, last = options.ages
        if beyond := set(range(first, last + 1)) - set(ages[data["in_age_range"]]):
            raise Skipped(
                f"The ages {format_years(list(beyond))} are outside the stock's range. "
                "Set its min_age and max_age."
            )
    if totals is not None or not options.by_age:
        summed = by_age.sum(axis="columns", skipna=False, min_count=1)
        by_age = (summed if totals is None else totals.fillna(summed)).to_frame(0)
    broods = (
        data.groupby("brood_year")[["released", "ocean_entry_year"]]
        .first()
        .astype(float)
        .reindex(by_age.index)
    )
    complete = by_age.notna().all(axis="columns") & (broods["released"] > 0)
    if not complete.all():
        result.warn(
            "Left out broods that are unfinished or released no fish: "
            f"{format_years(broods.index[~complete])}."
        )
    by_age, broods = by_age[complete].astype(float), broods[complete]
    if len(broods) < options.min_broods:
        raise Skipped(
            f"Only {format_count(len(broods), 'complete brood')}, and min_broods is {options.min_broods}."
        )
    if not by_age.to_numpy().any():
        raise Skipped("No tag was recovered from any complete brood.")
    if empty := [int(age) for age in by_age if not by_age[age].any()]:
        result.warn(f"No tag was ever recovered at age {format_years(empty)}, which is left out.")
    by_age = by_age.drop(columns=empty)
    # Where no release date says otherwise, coho go to sea as yearlings and others in their first spring.
    usual = broods.index.to_series() + (2 if (data["species"] == "coho").all() else 1)
    return TaggedBroods(
        years=broods.index.to_numpy(int),
        entry_years=broods["ocean_entry_year"].fillna(usual).to_numpy(int),
        released=broods["released"].to_numpy(),
        recovered=by_age.to_numpy(),
        ages=[int(age) for age in by_age if age],
    )
