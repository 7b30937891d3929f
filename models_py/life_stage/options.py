"""The options of a life-stage analysis."""

from typing import Literal, Self

from pydantic import Field, model_validator

from models_py.interface import BaseOptions, UniqueList


class Options(BaseOptions):
    """The options of `life_stage`: how to read the counts, and which covariates to try."""

    juvenile_stage: Literal["fry", "parr", "smolt"] = Field(
        "fry", description="The life stage at which juveniles are counted as they leave."
    )
    juvenile_lag: int = Field(
        1, ge=0, le=6, description="The years from spawning to the count of juveniles."
    )
    adult_lag: int | None = Field(
        None,
        ge=1,
        le=10,
        description="Years from spawning to return, for a stock without ages. Pink salmon need none.",
    )
    hatchery_parents: bool = Field(
        False,
        description="Whether adults that were counted as hatchery fish went on to spawn in the stream. "
        "Those in a `hatchery_fraction` always did.",
    )
    exclude_brood_years: UniqueList[int] = Field(
        [], description="Broods to leave out of both stages."
    )
    freshwater_covariates: UniqueList[str] = Field(
        [], max_length=12, description="The covariates to try on juveniles per spawner."
    )
    marine_covariates: UniqueList[str] = Field(
        [],
        max_length=12,
        description="The covariates to try on the adults that return from those juveniles.",
    )
    interactions: UniqueList[tuple[str, str]] = Field(
        [], max_length=4, description="Pairs of covariates whose product is also tried."
    )
    correlation_p: float = Field(
        0.10,
        ge=0,
        le=1,
        description="Two covariates are kept out of the same model if their correlation has a P "
        "value below this.",
    )
    min_broods: int = Field(8, ge=5, description="A stage with fewer broods is not fitted.")
    draws: int = Field(
        10_000, ge=100, le=1_000_000, description="The number of posterior draws in the simulation."
    )

    def covariate_names(self) -> list[str]:
        return list(dict.fromkeys([*self.freshwater_covariates, *self.marine_covariates]))

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.adult_lag is not None and self.adult_lag < self.juvenile_lag:
            raise ValueError("adult_lag counts from spawning, so it cannot be below juvenile_lag.")
        for pair in self.interactions:
            stages = (self.freshwater_covariates, self.marine_covariates)
            if pair[0] == pair[1] or not any(set(pair) <= set(names) for names in stages):
                raise ValueError(f"the interaction {list(pair)} needs two covariates of one stage.")
        return self
