"""The settings that define covariates, and series reconstructed for them."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from warehouse.fields import LifeStage, Section, Species, Window

# The keys that each type takes, beside `type`, `lag` and `relative_to`, and those that it needs.
_TAKES = {
    "window": ("series window statistic min_coverage", "series"),
    "run_date": ("life_stage quantile", ""),
    "exposure": ("series life_stage quantile days min_coverage", "series"),
    "overlap": ("stock species life_stage juvenile_stage quantile days", "species life_stage"),
}


def _by_region(series: Any) -> Any:
    """Turn one series for every stock into a mapping, under the empty region."""
    return {"": series} if isinstance(series, str) else series


class Covariate(Section):
    """An entry under [covariates]. docs/settings.md explains each key."""

    type: Literal["window", "run_date", "exposure", "overlap"] = "window"
    series: Annotated[dict[str, str], BeforeValidator(_by_region), Field(min_length=1)] | None = (
        None
    )
    window: Window = ("01-01", "12-31")
    statistic: Literal["mean", "sum", "min", "max"] = "mean"
    lag: Annotated[int, Field(ge=-20, le=20)] = 0
    relative_to: Literal["brood_year", "ocean_entry"] = "brood_year"
    min_coverage: Annotated[float, Field(ge=0, le=1)] = 0.9
    life_stage: LifeStage = "adult"
    quantile: Annotated[float, Field(gt=0, le=1)] = 0.5
    days: Annotated[int, Field(ge=0, le=365)] = 7
    stock: str | None = None
    species: Species | None = None
    juvenile_stage: LifeStage | None = None

    @model_validator(mode="before")
    @classmethod
    def _with_the_types_defaults(cls, data: Any) -> Any:
        """Give an `overlap` covariate its own defaults for `quantile` and `days`."""
        is_overlap = isinstance(data, dict) and data.get("type") == "overlap"
        return {"quantile": 0.95, "days": 14} | data if is_overlap else data

    @model_validator(mode="after")
    def _suits_its_type(self) -> Self:
        """Raise ValueError for a key that the covariate's type does not take, or needs and lacks."""
        takes, needs = (keys.split() for keys in _TAKES[self.type])
        for key in sorted(self.model_fields_set - {*takes, "type", "lag", "relative_to"}):
            raise ValueError(
                f"the type {self.type} has no `{key}`. It takes {', '.join(takes)} and lag."
            )
        for key in sorted(set(needs) - self.model_fields_set):
            raise ValueError(f"the type {self.type} needs `{key}`. Add it.")
        return self

    def as_used(self) -> dict[str, Any]:
        """Return the keys that its type reads with their values, including defaults but not None."""
        keys = {*_TAKES[self.type][0].split(), "type", "lag", "relative_to"}
        return self.model_dump(include=keys, exclude_none=True)


class FlowModel(Section):
    """An entry under [flow_models]: a series of gauged flow, with its gaps filled from the weather."""

    flow: str
    rain: str
    temperature: str | None = None
    seasons: Annotated[dict[str, Window], Field(min_length=1)] = {"all_year": ("01-01", "12-31")}
    rain_lags: Annotated[int, Field(ge=0, le=120)] = 16
    temperature_lags: Annotated[int, Field(ge=1, le=120)] = 3
