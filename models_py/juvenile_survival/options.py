"""The options of a juvenile-survival analysis."""

from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from models_py.interface import BaseOptions, Positive, UniqueList


class Priors(BaseModel):
    """Normal priors are [mean, sd]; uniform ones are [lower, upper]."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    ln_alpha: tuple[float, Positive] | None = None
    ln_beta: tuple[float, Positive] | None = None
    """For both curves, unless the next two say otherwise."""
    ln_beta_beverton_holt: tuple[float, Positive] | None = None
    ln_beta_ricker: tuple[float, Positive] | None = None
    sigma: tuple[float, float] = (0, 5)
    omega: tuple[float, float] = (1, 100)
    theta: tuple[float, float] = (0, 10)
    zero_inflation: tuple[float, float] = (0, 1)

    @model_validator(mode="after")
    def _are_possible(self) -> Self:
        for name, least, most in (
            ("sigma", 0, 50),
            ("omega", 1, 1e6),
            ("theta", 0, 1e3),
            ("zero_inflation", 0, 1),
        ):
            lower, upper = getattr(self, name)
            if not least <= lower < upper <= most:
                raise ValueError(f"{name} is [lower, upper], within {least} to {most:g}.")
        return self


class Options(BaseOptions):
    juvenile_lag: int = Field(
        1, ge=0, le=6, description="Years from spawning to the count of juveniles."
    )
    counts: Literal["auto", "surveys", "totals"] = Field(
        "auto", description="Site surveys or yearly totals. By default, surveys if there are any."
    )
    juvenile_stage: Literal["fry", "parr", "smolt"] | None = Field(
        None, description="The stage of the totals, where there are several."
    )
    curves: UniqueList[Literal["ricker", "beverton_holt"]] = Field(
        ["ricker", "beverton_holt"], min_length=1, description="The curves to try."
    )
    density_dependence: UniqueList[Literal["none", "constant", "year", "stock"]] = Field(
        ["none", "constant", "year", "stock"], min_length=1, description="How beta may vary."
    )
    interaction: UniqueList[bool] = Field(
        [False, True], min_length=1, description="Without and with each stock's own yearly effect."
    )
    criterion: Literal["dic", "dic_variance", "looic"] = Field(
        "dic", description="What ranks the configurations."
    )
    priors: Priors = Field(Priors(), description="See the priors above.")
    chains: int = Field(4, ge=2, le=32, description="Chains a configuration.")
    tune: int = Field(300, ge=50, description="Tuning steps a chain.")
    draws: int = Field(1200, ge=20, description="Draws a chain, at first.")
    max_draws: int = Field(6000, ge=20, description="The most that a chain is lengthened to.")
    kept_draws: int = Field(250, ge=10, description="Draws a chain that go into `results.draws`.")
