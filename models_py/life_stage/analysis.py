"""One stock's analysis, from its census."""

import numpy as np
import pandas as pd

from models_py.interface import (
    Array,
    Skipped,
    brood_lines,
    covariate_values,
    require_columns,
    require_one_row,
    with_defaults,
)
from models_py.life_stage.options import Options
from models_py.life_stage.selection import select
from models_py.life_stage.simulation import simulate
from models_py.life_stage.stages import Stage, report_stage
from models_py.result import Result
from models_py.statistics import varies
from models_py.wording import counted, year_spans

_SEVERAL_AGES = {"chinook", "sockeye", "chum", "steelhead"}


def fit(
    data: pd.DataFrame, covariates: pd.DataFrame | None = None, options: Options | None = None
) -> Result:
    """`data` has a row a brood: brood_year, spawners, juveniles and adults.

    It may also have unmarked_juveniles, which then stand for the juveniles at sea, and species.
    """
    options, result = options or Options(), Result()
    require_columns(data, "brood_year", "spawners", "juveniles", "adults")
    require_one_row(data, "brood_year")
    data = with_defaults(data, unmarked_juveniles=data["juveniles"], species="", has_ages=False)
    data = data[~data["brood_year"].isin(options.exclude_brood_years)].sort_values("brood_year")
    _warn_of_ages(data, options, result)
    chosen = []
    for name, columns, names in (
        ("freshwater", ["spawners", "juveniles"], options.freshwater_covariates),
        ("marine", ["unmarked_juveniles", "adults"], options.marine_covariates),
    ):
        if stage := _stage(name, data[["brood_year", *columns]], options, result):
            report_stage(result, stage, has_lines=brood_lines(data) > 1)
            values = {n: _covariate(n, stage, covariates, options, result) for n in names}
            chosen.append(select(result, stage, values, options))
    if not chosen:
        raise Skipped(" ".join(result.warnings))
    if len(chosen) == 2:
        simulate(result, chosen[0], chosen[1], options)
    return result


def _warn_of_ages(data: pd.DataFrame, options: Options, result: Result) -> None:
    species = next(iter(data["species"]), "")
    if data["has_ages"].any():
        if options.adult_lag not in (None, 2 if species == "pink" else None):
            result.warn(
                "Adults were assigned to broods by the stock's ages, so adult_lag was not used."
            )
    elif options.adult_lag is None and data["adults"].isna().all():
        result.warn("Adults cannot be assigned to broods: load the stock's ages, or set adult_lag.")
    elif options.adult_lag and species in _SEVERAL_AGES:
        result.warn(
            f"All adults are taken as age {options.adult_lag}, though {species} return at "
            "several. Load their ages."
        )


def _stage(name: str, census: pd.DataFrame, options: Options, result: Result) -> Stage | None:
    years, entering, leaving = census.dropna().to_numpy(float).T
    stage = Stage(name, years.astype(int), entering, leaving)
    positive = (entering > 0) & (leaving > 0)
    if not positive.all():
        result.warn(
            f"The {name} stage leaves out broods with a count of zero: {year_spans(years[~positive])}."
        )
    stage = stage.only(positive)
    if len(stage.years) < options.min_broods:
        result.warn(
            f"The {name} stage has {counted(len(stage.years), 'brood')}, and "
            f"min_broods is {options.min_broods}."
        )
    elif not (varies(stage.entering) and varies(stage.response)):
        result.warn(f"The {name} stage's counts are the same in every brood.")
    else:
        return stage
    return None


def _covariate(
    name: str, stage: Stage, covariates: pd.DataFrame | None, options: Options, result: Result
) -> Array:
    values = covariate_values(covariates, name, stage.years)
    if name == "year" and np.array_equal(values, stage.years):
        return values + options.juvenile_lag * stage.is_marine
    if stage.is_marine and covariates is not None and "year" in covariates:
        own = covariates[covariates["covariate"] == name]
        if (own["year"] < own["brood_year"] + options.juvenile_lag).any():
            result.warn(f"{name} is from before the juveniles went to sea. Check its `lag`.")
    return values
