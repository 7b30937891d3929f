"""The options of a stock-recruit analysis."""

from typing import Literal, get_args

from pydantic import Field

from models_py.interface import BaseOptions, Several

Form = Literal["ricker", "ricker_ar1", "beverton_holt", "ricker_random_walk"]


class Options(BaseOptions):
    forms: Several[Form] = Field(
        list(get_args(Form)),
        description="The forms that compete. The plain Ricker is always fitted.",
    )
    covariates: Several[str] = Field([], description="Each is added to the Ricker, one at a time.")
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
