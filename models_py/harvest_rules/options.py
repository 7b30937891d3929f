"""The options of a harvest-rules analysis."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from models_py.interface import BaseOptions, Positive, UniqueList

Rate = Annotated[float, Field(ge=0, lt=1)]
Error = Annotated[float, Field(ge=0, le=2)]


class Options(BaseOptions):
    """The options of `harvest_rules`: the rules to try, and how well they can be followed."""

    source: str | None = Field(
        None,
        description="The `state_space` analysis to start from. Default: of those that converged, the one "
        "that reaches the latest year, and a stock's own fit before a pooled one.",
    )
    rates: UniqueList[Rate] | None = Field(
        None, max_length=100, description="The fixed harvest rates to try. Default: 0.1 to 0.8."
    )
    goals: UniqueList[Positive] | None = Field(
        None,
        max_length=100,
        description="The escapement goals to try, besides the stock's own. Default: a quarter of Smsy to "
        "three times it.",
    )
    min_rate: Rate | None = Field(
        None, description="The share of the forecast that is caught under any goal."
    )
    max_rate: Rate | None = Field(
        None, description="The most of the forecast that is caught under a goal."
    )
    threshold: Positive | None = Field(
        None,
        description="The mean spawners over a generation that the stock should never fall below.",
    )
    forecast_error: Error | None = Field(
        None,
        description="The log SD of the forecast. Default: that of the stock's record in a `forecast` "
        "analysis, or else 0.3.",
    )
    catch_error: Error = Field(0.1, description="The log SD of the catch about its target.")
    poor_productivity: float = Field(
        0.7,
        gt=0,
        le=1,
        description="The recruits of the poor case, as a share of the usual. Where "
        "productivity has fallen further, its latest level is used.",
    )
    years: int = Field(50, ge=10, le=200, description="The years in each future.")
    futures: int = Field(2000, ge=100, le=20_000, description="The number of futures.")
    shared_fishery: bool = Field(
        False, description="Also try each rate on all the stocks of a pooled fit at once."
    )

    @model_validator(mode="after")
    def _floor_is_below_cap(self) -> Self:
        if self.max_rate is not None and (self.min_rate or 0) > self.max_rate:
            raise ValueError("min_rate is above max_rate.")
        return self
