"""The options of an in-season projection."""

import datetime as dt
from typing import Literal

from pydantic import Field

from models_py.interface import BaseOptions


class Options(BaseOptions):
    """The options of `in_season`: the date to project from, and the prior to use."""

    as_of: dt.date | None = Field(
        None,
        description="A past date to project from, using only what was known then. Default: the date "
        "of the latest count.",
    )
    life_stage: Literal["adult", "jack", "fry", "parr", "smolt"] = Field(
        "adult", description="The life stage that is counted."
    )
    min_share: float = Field(
        0.10,
        ge=0,
        lt=1,
        description="No projection is made until this share of the run has usually passed.",
    )
    min_years: int = Field(5, ge=3, description="The minimum number of complete earlier seasons.")
    timing_years: int = Field(
        20, ge=3, description="The number of latest seasons that describe run timing."
    )
    forecast: float | None = Field(
        None, gt=0, description="Your own preseason forecast of this year's count."
    )
    forecast_cv: float = Field(0.4, gt=0, description="The coefficient of variation of `forecast`.")
