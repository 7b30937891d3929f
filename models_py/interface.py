"""The types that every model shares, and helpers for checking and reading its input."""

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


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


UniqueList = Annotated[
    list[Item], BeforeValidator(_as_list), AfterValidator(lambda items: list(dict.fromkeys(items)))
]
"""An option that is a list. Repeats are dropped, and a single value becomes a list of one."""


Year = Annotated[int, Field(ge=0, le=2200)]
Positive = Annotated[float, Field(gt=0)]
MonthDay = Annotated[str, Field(pattern=r"^(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])$")]


class Skipped(Exception):
    """The data cannot support this fit. The message says why, and what would help."""

    result: Result | None = None
    """The verdicts that could be given without a fit, if the model has any."""


class BaseOptions(BaseModel):
    """The options that every model has. Options are immutable, and unknown keys are refused."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    seed: int = Field(
        1, ge=0, description="The seed for all random draws. The same seed gives the same result."
    )

    def covariate_names(self) -> list[str]:
        """Return the names of the covariates that the analysis needs."""
        return list(getattr(self, "covariates", []))

    def series_names(self) -> list[str]:
        """Return the names of the environmental series that the input query reads directly."""
        return []

    def stock_names(self) -> list[str]:
        """Return the stocks that the options name, and that should be in the data."""
        return []

    def random(self, *stream: int) -> np.random.Generator:
        """Return a generator seeded by `seed` and `stream`. Different streams are independent."""
        return np.random.default_rng([self.seed, *stream])


class Map(Protocol):
    """A function like the built-in `map`: it returns each piece's outcome, in the pieces' order."""

    def __call__(
        self, function: Callable[[Piece], Outcome], pieces: Sequence[Piece], /
    ) -> Iterable[Outcome]: ...


@dataclass(frozen=True)
class Spread:
    """Wraps a fit's `spread` argument so that it returns a list.

    Calling it runs a module-level function on each piece of work, perhaps on other cores or
    machines.
    """

    map: Map = map

    def __call__(
        self, function: Callable[[Piece], Outcome], pieces: Sequence[Piece], /
    ) -> list[Outcome]:
        return list(self.map(function, pieces))


@dataclass(frozen=True)
class Model:
    """Tells the pipeline how to run a model: per stock, jointly across stocks, or both.

    `data` holds the rows of flows/queries/<model>.sql, and `covariates` those of marts.covariates.
    """

    options: type[BaseOptions]
    input_kinds: tuple[str, ...]
    """The input kinds that its data comes from."""
    fit_stock: Callable[[pd.DataFrame, pd.DataFrame, Any], Result] | None = None
    """Fits one stock, given `(data, covariates, options)`."""
    fit_all: Callable[[pd.DataFrame, pd.DataFrame, Any, Map], Result] | None = None
    """Fits all stocks jointly.

    It does its heavy work through the `Map`, to be shared out and timed.
    """
    depends_on: tuple[str, ...] = ()
    """Models whose results its input query reads. They are fitted first."""
    prepare: Callable[[pd.DataFrame, pd.DataFrame, Any], pd.DataFrame] | None = None
    """Transforms all stocks' covariates before they are split by stock."""
    summarise: Callable[[pd.DataFrame], str] | None = None
    """Returns an analysis's headline, given its stocks' verdicts with a `fit_id` column."""
    no_data_reason: str | None = None
    """Why a stock without data is skipped, where that data is not simply its input files."""
    narrow: Callable[["Model", Any], "Model"] | None = None
    """Returns the model without `fit_stock` or `fit_all`, where the options decide which of them run."""


BROOD_KINDS = ("stocks", "brood_tables", "escapement", "ages", "annual_counts", "weir_counts")


def with_defaults(data: pd.DataFrame, **defaults: object) -> pd.DataFrame:
    """Return a copy of `data` in which each missing optional column has its default value.

    Where the default is a string, it also fills the blanks of an existing column.
    """
    absent = {name: value for name, value in defaults.items() if name not in data}
    names = [name for name, value in defaults.items() if isinstance(value, str) and name in data]
    blank = [name for name in names if data[name].isna().any()]
    return data.assign(
        **absent, **{name: data[name].astype(object).fillna(defaults[name]) for name in blank}
    )


def check_arguments(covariates: object, options: object) -> None:
    """Raise TypeError or ValueError for the usual slips in calling a model's `fit`.

    These are options in the place of the covariates, options that are no `Options`, and a frame of
    covariates that is not in long form although the options name some.
    """
    if covariates is not None and not isinstance(covariates, pd.DataFrame):
        raise TypeError(
            "The second argument is `covariates`, a data frame. Pass options as `options=Options(...)`."
        )
    if options is not None and not isinstance(options, BaseOptions):
        raise TypeError("`options` must be the model's `Options`, as in `options=Options(seed=2)`.")
    if covariates is None or covariates.empty or not (options and options.covariate_names()):
        return
    if not {"covariate", "brood_year", "value"} <= set(covariates):
        raise ValueError("`covariates` needs the columns covariate, brood_year and value.")


def require_columns(data: pd.DataFrame, *names: str) -> None:
    """Raise ValueError unless `data` has all these columns."""
    if lacking := [name for name in names if name not in data]:
        raise ValueError(f"The data needs the columns {', '.join(lacking)}.")


def require_one_row(data: pd.DataFrame, *key: str) -> None:
    """Raise ValueError if two rows of `data` have the same values in the `key` columns."""
    if data.duplicated(list(key)).any():
        raise ValueError(f"The data has more than one row for a {' and '.join(key)}.")


def count_brood_lines(data: pd.DataFrame) -> int:
    """Return the number of brood lines: 2 if every row is of pink salmon, and otherwise 1.

    The odd and even years of pink salmon never interbreed.
    """
    return 2 if {str(name).lower() for name in data["species"].unique()} <= {"pink"} else 1


def normalise_name(name: str) -> str:
    """Return a name in lower case without extra spaces, for matching settings to data."""
    return " ".join(name.casefold().split())


def name_brood_line(year: int, step: int) -> str | None:
    """Return the `brood_line` label of a year, where a line spawns every `step` years.

    The label is "odd" or "even" for a step of 2, None for a step of 1, and otherwise the year
    modulo the step.
    """
    if step == 2:
        return "odd" if year % 2 else "even"
    return str(year % step) if step > 1 else None


def split_by_stock(covariates: pd.DataFrame) -> Callable[[Any, Any], pd.DataFrame]:
    """Return a function that selects the covariate rows for a given stock and species.

    A row that names no stock, or no species, applies to all of them. If no species is given, the
    rows of every species are selected.
    """
    groups = dict(list(covariates.groupby("stock"))) if "stock" in covariates else {}
    common = covariates[covariates["stock"].isna()] if "stock" in covariates else covariates

    def select_rows(stock: Any, species: Any) -> pd.DataFrame:
        rows = pd.concat([common, groups[stock]]) if stock in groups else common
        if not (species and "species" in rows):
            return rows
        return rows[rows["species"].isna() | (rows["species"] == species)]

    return select_rows


def look_up_covariate(covariates: pd.DataFrame | None, name: str, years: Any) -> Array:
    """Return one stock's values of a covariate in these brood years, with NaN where unknown.

    The covariate `year` is the brood year itself, unless the table defines it. Raises ValueError if
    a value is infinite, or if a brood year has more than one.
    """
    if name == "year" and (covariates is None or name not in set(covariates["covariate"])):
        return np.asarray(years, dtype=float)
    if covariates is None or covariates.empty:
        return np.full(len(years), np.nan)
    is_named = covariates["covariate"].to_numpy() == name
    values = dict(
        zip(*(covariates[c].to_numpy()[is_named] for c in ("brood_year", "value")), strict=True)
    )
    if len(values) < is_named.sum():
        raise ValueError(f"The covariate {name} has more than one value for a brood year.")
    if np.isinf(found := np.array([values.get(year, np.nan) for year in years], dtype=float)).any():
        raise ValueError(f"The covariate {name} has an infinite value. Leave it blank instead.")
    return found
