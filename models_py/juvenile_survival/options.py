"""The options of a juvenile-survival analysis."""

from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from models_py.interface import BaseOptions, Positive, UniqueList


class Priors(BaseModel):
    """The priors of `juvenile_survival`.

    Normal ones are [mean, sd], and uniform ones [lower, upper].
    """

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    ln_alpha: tuple[float, Positive] | None = None
    ln_beta: tuple[float, Positive] | None = None
    """The prior for both curves, unless one of the next two overrides it."""
    ln_beta_beverton_holt: tuple[float, Positive] | None = None
    ln_beta_ricker: tuple[float, Positive] | None = None
    sigma: tuple[float, float] = (0, 5)
    omega: tuple[float, float] = (1, 100)
    theta: tuple[float, float] = (0, 10)
    zero_inflation: tuple[float, float] = (0, 1)

    @model_validator(mode="after")
    def _are_possible(self) -> Self:
        for name, minimum, maximum in (
            ("sigma", 0, 50),
            ("omega", 1, 1e6),
            ("theta", 0, 1e3),
            ("zero_inflation", 0, 1),
        ):
            lower, upper = getattr(self, name)
            if not minimum <= lower < upper <= maximum:
                raise ValueError(f"{name} is [lower, upper], within {minimum} to {maximum:g}.")
        return self


class Options(BaseOptions):
    """The options of `juvenile_survival`: which counts and configurations to fit, and how to sample."""

    juvenile_lag: int = Field(
        1, ge=0, le=6, description="Years from spawning to the count of juveniles."
    )
    counts: Literal["auto", "surveys", "totals"] = Field(
        "auto",
        description='Whether to fit site surveys or yearly totals. "auto" takes surveys if there '
        "are any.",
    )
    juvenile_stage: Literal["fry", "parr", "smolt"] | None = Field(
        None, description="The life stage whose totals are fitted, if there are several."
    )
    curves: UniqueList[Literal["ricker", "beverton_holt"]] = Field(
        ["ricker", "beverton_holt"], min_length=1, description="The curves to try."
    )
    density_dependence: UniqueList[Literal["none", "constant", "year", "stock"]] = Field(
        ["none", "constant", "year", "stock"],
        min_length=1,
        description="The forms of density dependence to try: none, a constant beta, or a beta that "
        "varies by year or by stock.",
    )
    interaction: UniqueList[bool] = Field(
        [False, True],
        min_length=1,
        description="Whether each stock has a yearly effect of its own. List both values to try "
        "both.",
    )
    criterion: Literal["dic", "dic_variance", "looic"] = Field(
        "dic", description="The information criterion that ranks the configurations."
    )
    priors: Priors = Field(
        Priors(), description='The prior distributions. See "Priors and sampling" above.'
    )
    chains: int = Field(4, ge=2, le=32, description="The number of chains per configuration.")
    tune: int = Field(300, ge=50, description="The number of tuning steps per chain.")
    draws: int = Field(
        1200, ge=20, description="The number of draws per chain in each round of sampling."
    )
    max_draws: int = Field(
        6000, ge=20, description="The maximum number of draws per chain, if it has not converged."
    )
    kept_draws: int = Field(
        250, ge=10, description="The number of draws per chain that are stored in `results.draws`."
    )
