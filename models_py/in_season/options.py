"""The options of an in-season projection."""

import datetime as dt
from typing import Literal

from pydantic import Field

from models_py.interface import BaseOptions


class Options(BaseOptions):
    as_of: dt.date | None = Field(
        None, description="A date to replay. Default: that of the latest count."
    )
    life_stage: Literal["adult", "jack", "fry", "parr", "smolt"] = Field(
        "adult", description="The stage counted."
    )
    min_share: float = Field(
        0.10, ge=0, lt=1, description="No projection until this share has usually passed."
    )
    min_years: int = Field(5, ge=3, description="The earlier seasons needed.")
    timing_years: int = Field(20, ge=3, description="The latest seasons that describe run timing.")
    forecast: float | None = Field(
        None, gt=0, description="Your own preseason forecast of this year's count."
    )
    forecast_cv: float = Field(0.4, gt=0, description="Its coefficient of variation.")
