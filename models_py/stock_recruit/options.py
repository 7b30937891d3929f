"""The options of a stock-recruit analysis."""

from typing import Literal

from pydantic import Field

from models_py.interface import BaseOptions, UniqueList

CurveForm = Literal["ricker", "ricker_ar1", "beverton_holt", "ricker_random_walk", "larkin"]


class GoalOptions(BaseOptions):
    """How goals and status follow from a curve."""

    corrected: bool = Field(
        False, description="Base goals and status on mean recruits instead of median recruits."
    )
    goal_probability: float = Field(
        0.8,
        gt=0,
        lt=1,
        description="The minimum chance, throughout a goal range, of reaching its share of the "
        "maximum yield.",
    )
    generation: int | None = Field(
        None,
        ge=1,
        le=20,
        description="The number of years of spawners that are averaged for the status. Default: the "
        "stock's mean age.",
    )


class Options(GoalOptions):
    """The options of `stock_recruit`: which curves to fit, and how to set goals and status."""

    forms: UniqueList[CurveForm] = Field(
        ["ricker", "ricker_ar1", "beverton_holt", "ricker_random_walk"],
        description="The forms of the curve to fit. The plain Ricker is always fitted.",
    )
    select: Literal["ricker_ar1", "aicc"] = Field(
        "ricker_ar1",
        description='The curve that sets the benchmarks. "aicc" takes the best by AICc.',
    )
    cyclic: UniqueList[str] | None = Field(
        None,
        description="The names of the stocks that get the Larkin curve. Default: sockeye with a "
        "steady four-year cycle.",
    )
    covariates: UniqueList[str] = Field(
        [], description="The covariates to test. Each is added to the Ricker curve, one at a time."
    )
    min_broods: int = Field(
        8,
        ge=3,
        description="The minimum number of usable broods. A stock with fewer gets no curve.",
    )
    precise_counts: bool | None = Field(
        None,
        description="Whether the counts are precise, which sets the percentiles of a percentile "
        "goal. Default: true for a cv up to 0.15, or for weir counts.",
    )

    @property
    def forms_compete(self) -> bool:
        """Whether the best AICc chooses the curve that sets the benchmarks."""
        return self.select == "aicc" or "ricker_ar1" not in self.forms

    def stock_names(self) -> list[str]:
        return self.cyclic or []
