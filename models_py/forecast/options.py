"""The options of a forecast."""

from pydantic import Field

from models_py.interface import BaseOptions, UniqueList, Year


class Options(BaseOptions):
    """The options of `forecast`: which year to forecast, and how much of the past to use."""

    covariates: UniqueList[str] = Field(
        [],
        description="The covariates to try. Each gives a survey regression and a Ricker candidate, "
        "which use only the values already observed.",
    )
    main_age: int | None = Field(
        None,
        ge=1,
        le=8,
        description="The total age of most of the run, which says whose brood a survey measured. "
        "Default: the commonest in recent samples.",
    )
    combine_with: UniqueList[str] = Field(
        [],
        description="The sources whose forecasts may enter the combination. Others are only scored.",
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
