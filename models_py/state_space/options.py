"""The options of a state-space analysis."""

from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from models_py.interface import Positive, UniqueList
from models_py.stock_recruit.options import GoalOptions

Normal = tuple[float, Positive]
"""A mean and a standard deviation."""
Lognormal = tuple[Positive, Positive]
"""A median, and the standard deviation of the logarithm."""


class Priors(BaseModel):
    """The priors of `state_space`. Its page of the manual explains each."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    ln_alpha: Normal = (1.5, 1)
    scaled_beta: Positive = 2
    phi: tuple[Positive, Positive] = (2, 2)
    sigma: Lognormal = (0.6, 0.5)
    age_concentration: Lognormal = (30, 1)
    maturity: Positive = 1
    mean_logit_harvest_rate: Normal = (0, 2)
    sd_logit_harvest_rate: Lognormal = (0.8, 0.5)
    early_recruits: Positive = 1
    sd_ln_alpha: Lognormal = (0.3, 0.5)
    median_scaled_beta: Lognormal = (0.5, 1)
    sd_ln_b: Lognormal = (0.4, 0.5)
    pooled_sigma: Lognormal = (0.4, 0.5)
    ln_marine_survival: Normal = (-5, 3)


class Options(GoalOptions):
    """The options of `state_space`: what to assume where the data are silent, and how to sample."""

    pooled: bool = Field(
        False, description="Fit the stocks together, so that they borrow from each other."
    )
    juvenile_stage: Literal["fry", "parr", "smolt"] | None = Field(
        None, description="The juveniles whose counts split fresh water from sea, in a pooled fit."
    )
    juvenile_lag: int | None = Field(
        None,
        ge=0,
        le=6,
        description="Years from spawning to their count. Default: 2 for smolts other than pink and chum "
        "salmon, and otherwise 1.",
    )
    cv: Positive | None = Field(
        None,
        description="The CV of an escapement, run or juvenile count that has none. Default: 0.2, or 0.05 "
        "for a weir's total.",
    )
    harvest_cv: Positive = Field(0.2, description="The CV of a harvest that has none.")
    sample_size: Positive = Field(100, description="The fish aged in a sample that does not say.")
    max_sample_size: Positive = Field(500, description="The most fish that a sample counts as.")
    maturity: dict[Annotated[int, Field(ge=1, le=20)], Positive] = Field(
        {},
        description="The share of a brood that returns at each total age, such as `{ 4 = 0.3, 5 = 0.7 }`, "
        "for every stock without ages. They are scaled to add up to 1.",
    )
    min_broods: int = Field(
        8,
        ge=3,
        description="A stock with fewer counted broods that have returned is fitted only if pooled.",
    )
    cyclic: UniqueList[str] | None = Field(
        None,
        description="The stocks that have a four-year cycle, and so get no goals or status here. Default: "
        "as in `stock_recruit`.",
    )
    priors: Priors = Field(Priors(), description='The prior distributions. See "Priors" above.')
    chains: int = Field(2, ge=2, le=32, description="The number of chains.")
    tune: int = Field(300, ge=50, description="The number of tuning steps per chain.")
    draws: int = Field(2000, ge=20, description="The number of draws per chain in the first round.")
    max_draws: int = Field(
        12_000, ge=20, description="The maximum number of draws per chain, if it has not converged."
    )
    kept_draws: int = Field(
        500, ge=10, description="The number of draws per chain that are stored in `results.draws`."
    )

    @model_validator(mode="after")
    def _juveniles_are_pooled(self) -> Self:
        if self.juvenile_stage and not self.pooled:
            raise ValueError("juvenile_stage needs `pooled = true`.")
        return self

    def stock_names(self) -> list[str]:
        return self.cyclic or []
