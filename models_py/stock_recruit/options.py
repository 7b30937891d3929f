"""The options of a stock-recruit analysis."""

from typing import Literal

from pydantic import Field

from models_py.interface import BaseOptions, UniqueList

Form = Literal["ricker", "ricker_ar1", "beverton_holt", "ricker_random_walk", "larkin"]


class Options(BaseOptions):
    forms: UniqueList[Form] = Field(
        ["ricker", "ricker_ar1", "beverton_holt", "ricker_random_walk"],
        description="The forms to fit. The plain Ricker is always fitted.",
    )
    select: Literal["ricker_ar1", "aicc"] = Field(
        "ricker_ar1",
        description='The curve that sets the benchmarks; "aicc" takes the best by AICc.',
    )
    cyclic: UniqueList[str] | None = Field(
        None,
        description="The stocks that get the Larkin curve. Default: sockeye with a steady cycle.",
    )
    covariates: UniqueList[str] = Field(
        [], description="Each is added to the Ricker, one at a time."
    )
    min_broods: int = Field(8, ge=3, description="A stock with fewer usable broods is skipped.")
    corrected: bool = Field(
        False, description="Base goals and status on mean recruits, not median."
    )
    goal_probability: float = Field(
        0.8, gt=0, lt=1, description="The chance of the yield that a goal range must keep."
    )
    generation: int | None = Field(
        None, ge=1, le=20, description="The years that status averages. Default: the mean age."
    )
    precise_counts: bool | None = Field(
        None,
        description="For percentile goals. Default: true for a cv up to 0.15, or for weir counts.",
    )

    @property
    def forms_compete(self) -> bool:
        return self.select == "aicc" or "ricker_ar1" not in self.forms
