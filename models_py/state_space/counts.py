"""A stock's counts by return year: checks them, and fills in what they do not state."""

import numpy as np
import pandas as pd

from models_py.interface import Array, require_columns, require_one_row, with_defaults
from models_py.result import Result
from models_py.state_space.ages import Ages
from models_py.state_space.false_counts import blank_false_counts
from models_py.state_space.options import Options
from models_py.wording import format_count, format_percent, format_years, join_with_and

DEFAULT_CV, WEIR_CV, MIN_CV = 0.2, 0.05, 0.02
MAX_HATCHERY_FRACTION = 0.99
NEGLIGIBLE_HARVEST = 0.002
"""A run that is less than this share above its escapement had no harvest, but was rounded."""
FIGURES = ("escapement", "harvest", "run", "recruits", "juveniles")
_NUMBERS = (
    *FIGURES,
    *("cv", "harvest_cv", "juvenile_cv", "hatchery_fraction", "age", "share", "sample_size"),
    *("goal_lower", "goal_upper"),
)
_FLAGS = (
    "is_weir_count",
    "is_from_brood_table",
    "is_harvest_taken_as_natural",
    "has_filled_origins",
)


def tidy_rows(data: pd.DataFrame) -> pd.DataFrame:
    """Return the rows with every optional column. Raise ValueError for what cannot be right."""
    require_columns(data, "year", "escapement")
    data = with_defaults(
        data,
        stock="",
        species="",
        **dict.fromkeys(_NUMBERS, np.nan),
        **dict.fromkeys(_FLAGS, False),
    )
    data = data.assign(
        **{name: data[name].to_numpy(float, na_value=np.nan) for name in _NUMBERS},
        **{name: data[name].to_numpy(bool, na_value=False) for name in _FLAGS},
        year=data["year"].astype(int),
        species=data["species"].astype(str).str.lower(),
    )
    require_one_row(data, "stock", "species", "year", "age")
    for name in _NUMBERS:
        if (data[name] < 0).any() or np.isinf(data[name]).any():
            raise ValueError(
                f"The data has a negative or infinite {name}. Leave it blank if it is unknown."
            )
    if (data["hatchery_fraction"] > 1).any():
        raise ValueError("A hatchery_fraction is above 1. Give it as a share.")
    return data


def complete_counts(
    counts: pd.DataFrame, years: Array, ages: Ages, options: Options, result: Result
) -> pd.DataFrame:
    """Return the counts of these years as `Record.counts` has them, and warn of what was assumed."""
    table = counts.reindex(years).astype(dict.fromkeys(_FLAGS, object))
    table = table.fillna(dict.fromkeys(_FLAGS, False)).astype(dict.fromkeys(_FLAGS, bool))
    is_young = options.juvenile_stage != "smolt" or counts["species"].iloc[0] in ("pink", "chum")
    lag = (1 if is_young else 2) if options.juvenile_lag is None else options.juvenile_lag
    juveniles = counts[["juveniles", "juvenile_cv"]].reindex(years + lag).to_numpy()
    table[["juveniles", "juvenile_cv"]] = juveniles if options.juvenile_stage else np.nan
    if table["is_from_brood_table"].any():
        result.warn(
            "Its runs come from a brood table, whose figures are already estimates. The harvest is the "
            "run less the spawners."
        )
    table["hatchery_fraction"] = _fill_hatchery_fractions(table, result)
    table["escapement"] = blank_false_counts(table, ages, result)
    table["recruits"] = table["recruits"].mask(_is_within_runs(table, ages))
    table = _split_runs(table, result)
    if (table["is_harvest_taken_as_natural"]).any():
        result.warn(
            "Over a tenth of the spawners were hatchery fish, and the harvest was taken to have none. If it "
            "has some, productivity is too high: give a `harvest_rate` in its place."
        )
    if len(
        zeros := table.index[
            (table[["escapement", "run", "recruits", "juveniles"]] == 0).any(axis=1)
        ]
    ):
        result.warn(
            f"A count of zero was taken as one fish in {format_years(zeros)}. If nobody counted, "
            "leave it blank."
        )
    table["hatchery_fraction"] = table["hatchery_fraction"].clip(upper=MAX_HATCHERY_FRACTION)
    table["natural"] = (table["escapement"] * (1 - table["hatchery_fraction"])).clip(lower=1)
    return _fill_cvs(table, options, result)


def _fill_hatchery_fractions(table: pd.DataFrame, result: Result) -> pd.Series:
    """Return the fractions with their mean in place of each blank, and warn of the years that rest on it."""
    fractions = table["hatchery_fraction"].fillna(table["hatchery_fraction"].mean()).fillna(0)
    is_filled = (table["hatchery_fraction"].isna() | table["has_filled_origins"]) & (fractions > 0)
    if len(years := table.index[is_filled & table["escapement"].notna()]):
        result.warn(
            f"The share of hatchery spawners is unknown in {format_years(years)}, and was taken as its mean, "
            f"{format_percent(fractions[years[0]])}. If there were none, productivity is too low: give 0."
        )
    return fractions


def _is_within_runs(table: pd.DataFrame, ages: Ages) -> Array:
    """Return whether each year's brood returned wholly in years with a known run, and so is counted there."""
    has_run = table["run"].notna() | (table["escapement"] + table["harvest"]).notna()
    known = table.index[has_run & (ages.aged.any(axis=1) | (len(ages.ages) == 1))]
    return np.asarray(np.isin(table.index.to_numpy()[:, None] + ages.ages, known).all(axis=1))


def _split_runs(table: pd.DataFrame, result: Result) -> pd.DataFrame:
    """Turn a run beside its escapement into a harvest, so that no fish counts twice.

    Spawners beyond the run cannot be its fish, and are taken as parents from elsewhere, with a warning.
    """
    natural = table["escapement"] * (1 - table["hatchery_fraction"])
    left = (table["run"] - natural).where(table["harvest"].isna())
    is_short = left < -NEGLIGIBLE_HARVEST * natural
    if is_short.any():
        result.warn(
            f"The spawners exceed the run in {format_years(table.index[is_short])}. The excess was taken "
            "as parents but not recruits, as hatchery fish are."
        )
    return table.assign(
        harvest=table["harvest"].fillna(left.mask(left < NEGLIGIBLE_HARVEST * natural, 0)),
        hatchery_fraction=table["hatchery_fraction"].mask(
            is_short, 1 - table["run"] / table["escapement"]
        ),
        run=table["run"].where(table["escapement"].isna()),
    )


def _fill_cvs(table: pd.DataFrame, options: Options, result: Result) -> pd.DataFrame:
    """Return the table with the defaults in place of blank CVs, and name those that were used."""
    usual = options.cv or DEFAULT_CV
    of_counts = np.where(table["is_weir_count"], options.cv or WEIR_CV, usual)
    has_fish = table[["escapement", "run", "recruits"]].notna().any(axis=1)
    assumed = []
    for column, is_used, default, what in (
        ("cv", has_fish, of_counts, "spawners"),
        ("harvest_cv", table["harvest"] > 0, options.harvest_cv, "harvest"),
        ("juvenile_cv", table["juveniles"].notna(), usual, "juveniles"),
    ):
        defaults = pd.Series(default, table.index)
        for cv, n_years in defaults[is_used & table[column].isna()].value_counts().items():
            assumed.append(f"{cv:g} for the {what} in {format_count(n_years, 'year')}")
        table[column] = table[column].fillna(defaults).clip(lower=MIN_CV)
    if assumed:
        result.warn(f"Where the files give no CV, it assumed {join_with_and(assumed)}.")
    return table
