"""The options of a forecast."""

from pydantic import Field

from models_py.interface import BaseOptions, UniqueList, Year


class Options(BaseOptions):
    """The options of `forecast`: which year to forecast, and how much of the past to use."""

    covariates: UniqueList[str] = Field(
        [],
        description="The covariates to try. Each gives a Ricker candidate, which uses only the "
        "values already observed.",
    )
    year: Year | None = Field(
        None,
        description="The year to forecast. Give a past year to replay it. Default: the year after "
        "the last known run.",
    )
    min_years: int = Field(10, ge=6, description="A stock with fewer runs is skipped.")
    recent_years: int = Field(5, ge=2, description="The number of years in the recent mean.")
    error_years: int = Field(
        15,
        ge=4,
        description="The number of latest forecast errors that set the weights and intervals.",
    )
