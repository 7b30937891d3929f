"""One stock's rows, and the broods among them that a curve can be fitted to."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from models_py.interface import (
    Array,
    Skipped,
    count_brood_lines,
    require_columns,
    require_one_row,
)
from models_py.result import Result
from models_py.statistics import varies
from models_py.stock_recruit.options import Options
from models_py.wording import format_count, format_years

_NUMBERS = ("spawners", "recruits", "generation", "goal_lower", "goal_upper", "cv", "harvest_rate")
_FLAGS = (
    "is_weir_count",
    "is_harvest_unknown",
    "has_filled_ages",
    "has_filled_origins",
    "is_harvest_taken_as_natural",
)


@dataclass(frozen=True)
class SpawnerRecruitBroods:
    """One stock's broods, as arrays in order of year."""

    years: Array
    spawners: Array
    recruits: Array
    step: int = 1
    """The years between consecutive broods of a line: 2 for pink salmon."""

    @property
    def response(self) -> Array:
        """Each brood's ln(R/S)."""
        return np.log(self.recruits / self.spawners)

    def subset(self, chosen: Array) -> "SpawnerRecruitBroods":
        """Return the broods that the mask `chosen` selects."""
        return replace(
            self,
            years=self.years[chosen],
            spawners=self.spawners[chosen],
            recruits=self.recruits[chosen],
        )


def tidy_rows(data: pd.DataFrame) -> pd.DataFrame:
    """Return the rows in order of year, with every optional column and no nullable pandas types.

    Other columns are dropped, and the species is put in lower case. Raises Skipped if there are no
    rows, and ValueError for a missing column or a repeated year.
    """
    require_columns(data, "brood_year", "spawners", "recruits")
    require_one_row(data, "brood_year")
    if data.empty:
        raise Skipped("There are no broods.")
    order = np.argsort(data["brood_year"].to_numpy(int))

    def column(name: str, blank: object) -> Array:
        if name not in data:
            return np.full(len(data), blank, object)
        return data[name].to_numpy(object, na_value=blank)[order]

    return pd.DataFrame(
        {
            "brood_year": column("brood_year", None).astype(int),
            "stock": column("stock", ""),
            "species": [str(name).lower() for name in column("species", "")],
            **{name: column(name, np.nan).astype(float) for name in _NUMBERS},
            **{name: column(name, False).astype(bool) for name in _FLAGS},
        }
    )


def select_usable_broods(
    data: pd.DataFrame, options: Options, result: Result
) -> SpawnerRecruitBroods:
    """Return the broods with spawners and recruits above zero, and warn of those left out.

    Raises Skipped if they cannot support a curve.
    """
    years, spawners, recruits = (
        data[name].to_numpy() for name in ("brood_year", "spawners", "recruits")
    )
    complete, used = np.isfinite(recruits), (spawners > 0) & (recruits > 0)
    left_out = ""
    if (unusable := complete & ~used).any():
        left_out = (
            f"Left out {unusable.sum()} of {complete.sum()} complete broods with no "
            f"spawners or no recruits: {format_years(years[unusable])}."
        )
        result.warn(left_out)
    if used.sum() < options.min_broods:
        hint = left_out if complete.any() else "Recruits need a brood table, or runs with ages."
        raise Skipped(
            f"Only {format_count(used.sum(), 'complete brood')}, and min_broods is "
            f"{options.min_broods}. {hint}".strip()
        )
    if not varies(spawners[used]):
        raise Skipped("Spawners are the same in every brood, so no curve can be fitted.")
    return SpawnerRecruitBroods(years, spawners, recruits, count_brood_lines(data)).subset(used)
