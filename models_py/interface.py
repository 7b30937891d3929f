"""What every model takes and promises."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Protocol, TypeVar

import numpy as np
import numpy.typing as npt
import pandas as pd
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from models_py.result import Result

Array = npt.NDArray[Any]
Piece = TypeVar("Piece")
Outcome = TypeVar("Outcome")
Item = TypeVar("Item")


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


Several = Annotated[
    list[Item], BeforeValidator(_listed), AfterValidator(lambda items: list(dict.fromkeys(items)))
]
"""A list without repeats. One value stands for a list of one."""


Positive = Annotated[float, Field(gt=0)]
MonthDay = Annotated[str, Field(pattern=r"^(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])$")]


class Skipped(Exception):
    """The data cannot support this fit. The message says why, and what would help."""

    result: Result | None = None
    """Verdicts that need no fit, where the model has any."""


class BaseOptions(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    seed: int = Field(1, ge=0, description="Seeds every random draw.")

    def covariate_names(self) -> list[str]:
        """The covariates that the analysis needs."""
        return list(getattr(self, "covariates", []))

    def series_names(self) -> list[str]:
        """The environmental series that its input query reads directly."""
        return []

    def random(self, *stream: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, *stream])


class Map(Protocol):
    """Like the built-in `map` or an executor's: gives each piece's outcome, in the pieces' order."""

    def __call__(
        self, function: Callable[[Piece], Outcome], pieces: Sequence[Piece], /
    ) -> Iterable[Outcome]: ...


@dataclass(frozen=True)
class Spread:
    """Runs a module-level function on pieces of work, perhaps on other cores or machines."""

    map: Map = map

    def __call__(
        self, function: Callable[[Piece], Outcome], pieces: Sequence[Piece], /
    ) -> list[Outcome]:
        return list(self.map(function, pieces))


@dataclass(frozen=True)
class Model:
    """A model has a fit a stock, a fit across stocks, or both.

    `data` holds the rows of flows/queries/<model>.sql, and `covariates` those of marts.covariates.
    """

    options: type[BaseOptions]
    reads: tuple[str, ...]
    """The input kinds that its data comes from."""
    fit_stock: Callable[[pd.DataFrame, pd.DataFrame, Any], Result] | None = None
    fit_all: Callable[[pd.DataFrame, pd.DataFrame, Any, Map], Result] | None = None
    """Does its heavy work through the `Map`, where it can be shared out and timed."""
    needs: tuple[str, ...] = ()
    """Models whose results its input query reads. They are fitted first."""
    prepare: Callable[[pd.DataFrame, pd.DataFrame, Any], pd.DataFrame] | None = None
    """Works on all stocks' covariates before they are split by stock."""
    summarise: Callable[[pd.DataFrame], str] | None = None
    """Gives an analysis's headline from the verdicts of its stocks' fits, each with its `fit_id`."""


BROOD_KINDS = ("stocks", "brood_tables", "escapement", "ages", "annual_counts", "weir_counts")


def with_defaults(data: pd.DataFrame, **defaults: object) -> pd.DataFrame:
    """The frame with the columns that a notebook's user may leave out. A blank name takes the default."""
    absent = {name: value for name, value in defaults.items() if name not in data}
    names = [name for name, value in defaults.items() if isinstance(value, str) and name in data]
    blank = [name for name in names if data[name].isna().any()]
    return data.assign(
        **absent, **{name: data[name].astype(object).fillna(defaults[name]) for name in blank}
    )


def require_columns(data: pd.DataFrame, *names: str) -> None:
    if lacking := [name for name in names if name not in data]:
        raise ValueError(f"The data needs the columns {', '.join(lacking)}.")


def require_one_row(data: pd.DataFrame, *key: str) -> None:
    if data.duplicated(list(key)).any():
        raise ValueError(f"The data has more than one row for a {' and '.join(key)}.")


def brood_lines(data: pd.DataFrame) -> int:
    """Pink salmon have two, since their odd and even years never mix. Other species have one."""
    return 2 if {str(name).lower() for name in data["species"].unique()} <= {"pink"} else 1


def name_key(name: str) -> str:
    """A name without case or stray spaces, for matching the settings to the data."""
    return " ".join(name.casefold().split())


def line_name(year: int, step: int) -> str | None:
    """The `brood_line` of a year, where a stock's lines are `step` years apart."""
    if step == 2:
        return "odd" if year % 2 else "even"
    return str(year % step) if step > 1 else None


def split_by_stock(covariates: pd.DataFrame) -> Callable[[Any, Any], pd.DataFrame]:
    """Finds the rows of a stock and species. A row that names no stock, or no species, serves them all."""
    groups = dict(list(covariates.groupby("stock"))) if "stock" in covariates else {}
    common = covariates[covariates["stock"].isna()] if "stock" in covariates else covariates

    def rows_of(stock: Any, species: Any) -> pd.DataFrame:
        own = pd.concat([common, groups[stock]]) if stock in groups else common
        if not (species and "species" in own):
            return own
        return own[own["species"].isna() | (own["species"] == species)]

    return rows_of


def covariate_values(covariates: pd.DataFrame | None, name: str, years: Any) -> Array:
    """One stock's covariate in these brood years, NaN where unknown. `year` is built in."""
    if name == "year" and (covariates is None or name not in set(covariates["covariate"])):
        return np.asarray(years, dtype=float)
    if covariates is None or covariates.empty:
        return np.full(len(years), np.nan)
    own = covariates["covariate"].to_numpy() == name
    values = dict(
        zip(*(covariates[c].to_numpy()[own] for c in ("brood_year", "value")), strict=True)
    )
    if len(values) < own.sum():
        raise ValueError(f"The covariate {name} has more than one value for a brood year.")
    if np.isinf(found := np.array([values.get(year, np.nan) for year in years], dtype=float)).any():
        raise ValueError(f"The covariate {name} has an infinite value. Leave it blank instead.")
    return found
