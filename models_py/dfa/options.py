"""The options of a dynamic factor analysis."""

from typing import Annotated, Literal

from pydantic import Field

from models_py.interface import BaseOptions, UniqueList

StructureName = Literal[
    "diagonal_equal",
    "group_diagonal",
    "equal_varcov",
    "diagonal_unequal",
    "group_varcov",
    "unconstrained",
]


class Options(BaseOptions):
    """The options of `dfa`: which models to search, and how thoroughly."""

    trends: UniqueList[Annotated[int, Field(ge=0, le=20)]] = Field(
        [1, 2, 3],
        min_length=1,
        description="The numbers of shared trends to try. A model without trends is always tried "
        "too.",
    )
    errors: UniqueList[StructureName] = Field(
        ["diagonal_equal", "diagonal_unequal", "equal_varcov"],
        min_length=1,
        description="The error structures to try.",
    )
    covariates: UniqueList[str] = Field([], description="The covariates to choose among.")
    max_covariates: int = Field(
        3, ge=0, description="The maximum number of covariates in one model."
    )
    response: Literal["ln_rs", "ricker_residuals"] = Field(
        "ln_rs",
        description="What is modelled: ln(R/S), or its residuals from each stock's Ricker curve.",
    )
    min_broods: int = Field(5, ge=3, description="A stock with fewer broods is left out.")
    starts: int = Field(
        10,
        ge=1,
        description="The number of random starts per model. Each also starts from the fits of "
        "similar models.",
    )
    leaders: int = Field(10, ge=1, description="How many of the best models keep their estimates.")
    forecast_years: int = Field(
        10,
        ge=0,
        description="The number of final years to forecast, each from the earlier years alone.",
    )
    max_candidates: int = Field(
        20_000,
        ge=1,
        description="The maximum number of models in the search. A larger search is refused.",
    )
