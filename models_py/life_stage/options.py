"""The options of a life-stage analysis."""

from typing import Literal, Self

from pydantic import Field, model_validator

from models_py.interface import BaseOptions, UniqueList


class Options(BaseOptions):
    juvenile_stage: Literal["fry", "parr", "smolt"] = Field(
        "fry", description="The stage counted out."
    )
    juvenile_lag: int = Field(1, ge=0, le=6, description="Years from spawning to that count.")
    adult_lag: int | None = Field(
        None,
        ge=1,
        le=10,
        description="Years from spawning to return, for a stock without ages. Pink salmon need none.",
    )
    exclude_brood_years: UniqueList[int] = Field(
        [], description="Broods to leave out of both stages."
    )
    freshwater_covariates: UniqueList[str] = Field(
        [], max_length=12, description="Tried on juveniles per spawner."
    )
    marine_covariates: UniqueList[str] = Field(
        [], max_length=12, description="Tried on adults from juveniles."
    )
    interactions: UniqueList[tuple[str, str]] = Field(
        [], max_length=4, description="Pairs of covariates whose product is also tried."
    )
    correlation_p: float = Field(
        0.10,
        ge=0,
        le=1,
        description="Covariates correlated below this P are kept out of one model.",
    )
    min_broods: int = Field(8, ge=5, description="A stage with fewer broods is not fitted.")
    draws: int = Field(
        10_000, ge=100, le=1_000_000, description="Posterior draws in the simulation."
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
