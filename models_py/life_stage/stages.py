"""The abundance models of the two stages: a Ricker in fresh water, and log-log at sea."""

from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property

import numpy as np
from scipy import special

from models_py.interface import Array
from models_py.result import Result, Rows
from models_py.statistics import (
    Regression,
    confidence_band,
    regress_with_statsmodels,
    report_residual_diagnostics,
    t_quantile,
    varies,
    wald_columns,
    with_intercept,
)

LAGS = 5
MIN_BROODS_PER_LINE = 5


class StageName(StrEnum):
    """The two stages of the life cycle."""

    FRESHWATER = "freshwater"
    MARINE = "marine"


@dataclass(frozen=True)
class Stage:
    """The fish that enter and leave one life stage, per brood."""

    name: StageName
    years: Array
    entering: Array
    """The spawners in fresh water, or the juveniles at sea."""
    leaving: Array
    """The juveniles in fresh water, or the adults at sea."""

    @property
    def is_marine(self) -> bool:
        return self.name == StageName.MARINE

    @property
    def response_name(self) -> str:
        """What sentences call the stage's response."""
        return f"{self.name} survival"

    def predictor(self, entering: Array) -> Array:
        """Return the abundance term: minus the spawners in fresh water, or log juveniles at sea."""
        return np.log(entering) if self.is_marine else -entering

    def offset(self, entering: Array) -> Array:
        """Return what must be added to the response to give the log of the fish leaving."""
        return 0 * entering if self.is_marine else np.log(entering)

    @property
    def response(self) -> Array:
        """Each brood's ln(juveniles / spawners) in fresh water, or its log adults at sea."""
        return np.log(self.leaving) - self.offset(self.entering)

    @cached_property
    def fit(self) -> Regression:
        """The regression of the response on abundance alone."""
        return regress_with_statsmodels(
            with_intercept(self.predictor(self.entering)), self.response
        )

    def subset(self, chosen: Array) -> "Stage":
        """Return the stage for the broods that the mask `chosen` selects."""
        return replace(
            self,
            years=self.years[chosen],
            entering=self.entering[chosen],
            leaving=self.leaving[chosen],
        )


def report_stage(result: Result, stage: Stage, *, has_lines: bool) -> None:
    """Add a stage's abundance model, series and diagnostics.

    With `has_lines`, the odd and even years also get a model each, if both occur and that line has
    enough broods.
    """
    rows = _report_model(result, stage, None)
    rows.add("series", quantity="residual", year=stage.years, estimate=stage.fit.residuals)
    rates = stage.leaving / stage.entering
    quantity = "marine_survival" if stage.is_marine else "juveniles_per_spawner"
    rows.add("series", quantity=quantity, year=stage.years, observed=rates)
    _report_autocorrelation(rows, stage)
    report_residual_diagnostics(rows, stage.fit.design, stage.response)
    for line, parity in (("odd", 1), ("even", 0)) if has_lines else ():
        line_stage = stage.subset(stage.years % 2 == parity)
        if MIN_BROODS_PER_LINE <= len(line_stage.years) < len(stage.years) and varies(
            line_stage.entering
        ):
            _report_model(result, line_stage, line)


def _report_model(result: Result, stage: Stage, line: str | None) -> Rows:
    """Add the abundance model as a candidate, with its estimates and curve. Return its writer.

    `line` is "odd" or "even", or None for all broods. In fresh water it adds the capacity, or warns
    if all broods together show none.
    """
    label, fit = f"{stage.name} {line}" if line else stage.name, stage.fit
    spec = {"stage": stage.name, "step": "abundance", "line": line}
    rows = result.candidate(label, spec, comparison=label, brood_line=line, **fit.scores())
    terms = ["intercept", "slope"] if stage.is_marine else ["alpha", "beta"]
    rows.estimate(terms, **wald_columns(fit.coefficients, fit.std_errors, fit.degrees))
    rows.estimate("sigma", fit.sigma)
    if not stage.is_marine:
        beta, error = fit.coefficients[1], fit.std_errors[1]
        half_width = t_quantile(fit.degrees) * error
        if beta > 0:
            upper = 1 / (beta - half_width) if beta > half_width else None
            rows.estimate(
                "capacity",
                1 / beta,
                std_error=error / beta**2,
                lower=1 / (beta + half_width),
                upper=upper,
            )
        elif not line:
            result.warn(
                "Juveniles per spawner do not fall as spawners rise, so there is no capacity."
            )
    quantity, x_name = ("adults", "juveniles") if stage.is_marine else ("juveniles", "spawners")
    grid = np.linspace(stage.entering.min(), stage.entering.max(), 40)
    design = with_intercept(stage.predictor(grid))
    ends = confidence_band(
        design @ fit.coefficients + stage.offset(grid), fit.mean_std_error(design), fit.degrees
    )
    curve = rows.about(quantity=quantity, x_name=x_name)
    curve.add("curves", x=grid, **{name: np.exp(end) for name, end in ends.items()})
    curve.add("curves", x=stage.entering, year=stage.years, observed=stage.leaving)
    return rows


def _report_autocorrelation(rows: Rows, stage: Stage) -> None:
    """Add the residuals' autocorrelation at each lag, and warn if it is significant.

    A missing brood is treated as a gap in time.
    """
    residuals = dict(zip(stage.years, stage.fit.residuals, strict=True))
    total, n = (stage.fit.residuals**2).sum(), len(residuals)
    for lag in range(1, LAGS + 1):
        products = [
            value * residuals[year + lag]
            for year, value in residuals.items()
            if year + lag in residuals
        ]
        if products:
            r = sum(products) / total
            p_value = 2 * special.ndtr(-abs(r) * np.sqrt(n))
            rows.estimate(f"autocorrelation_{lag}", r, 1 / np.sqrt(n), p_value=p_value)
            if p_value < 0.05 / LAGS:
                rows.result.warn(
                    f"The {stage.name} residuals are autocorrelated at lag {lag}, so "
                    "intervals are too narrow."
                )
