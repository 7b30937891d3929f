"""The options of a forecast."""

from pydantic import Field

from models_py.interface import BaseOptions, UniqueList


class Options(BaseOptions):
    covariates: UniqueList[str] = Field(
        [], description="Each gives a Ricker candidate, where already observed."
    )
    year: int | None = Field(
        None, description="The year to forecast, to replay a past one. Default: the next."
    )
    min_years: int = Field(10, ge=6, description="A stock with fewer runs is skipped.")
    recent_years: int = Field(5, ge=2, description="The years in the recent mean.")
    error_years: int = Field(
        15, ge=4, description="The latest errors that set weights and intervals."
    )
