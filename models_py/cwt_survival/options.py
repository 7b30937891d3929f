"""The options of a tag-survival analysis."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from models_py.interface import BaseOptions, UniqueList


class Options(BaseOptions):
    """The options of `cwt_survival`: which regressions to try, and how to pool the hatcheries."""

    covariates: UniqueList[str] = Field(
        [], description="The covariates to test. Each is fitted alone, in each of `forms`."
    )
    forms: UniqueList[Literal["linear", "quadratic"]] = Field(
        ["linear", "quadratic"], min_length=1, description="The forms of a covariate's effect."
    )
    pairs: UniqueList[tuple[str, str]] = Field(
        [], description="Pairs of covariates to fit together, each with a linear effect."
    )
    ages: tuple[int, int] | None = Field(
        None,
        description="The first and last age of the recoveries to use. Default: the stock's age "
        "range.",
    )
    by_age: bool = Field(
        True,
        description="Whether to model the recoveries at each age. If false, the ages are summed.",
    )
    min_broods: int = Field(
        7, ge=4, description="A hatchery with fewer complete broods is skipped."
    )
    recovered_share: Annotated[float, Field(gt=0, le=1)] | Literal["estimate"] = Field(
        1.0,
        description='The share of the survivors that is later recovered, or "estimate" to fit it.',
    )
    scale: Literal["broods", "ages", "paper"] = Field(
        "broods",
        description="What overdispersion is estimated from: each brood's total, each age, or the "
        "paper's eqs. 6 and 7.",
    )
    alpha: float = Field(
        0.10, gt=0, lt=1, description="The significance level of the pooled t tests."
    )
    regime_year: int = Field(1977, description="The first year of ocean entry in the later regime.")
    resamples: int = Field(
        400,
        ge=0,
        le=100_000,
        description="The number of times that whole years are resampled for the pooled interval.",
    )

    def covariate_names(self) -> list[str]:
        """Return the names of the covariates that are fitted alone or in pairs."""
        return list(
            dict.fromkeys([*self.covariates, *(name for pair in self.pairs for name in pair)])
        )

    @property
    def known_share(self) -> float:
        """The share of survivors that is recovered. It is taken as 1 where it has to be estimated."""
        return 1 if self.recovered_share == "estimate" else self.recovered_share

    @property
    def response_name(self) -> str:
        """What sentences call the response: "survival" if `recovered_share` is a number below 1.

        Otherwise it is "the recovery rate": unless the share of survivors that is recovered is
        known, the data give only its product with survival.
        """
        return "the recovery rate" if self.recovered_share in (1, "estimate") else "survival"

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.ages and self.ages[0] > self.ages[1]:
            raise ValueError("`ages` is [first, last].")
        if any(first == second for first, second in self.pairs):
            raise ValueError("a pair needs two different covariates.")
        return self
