"""The regressions that are tried on one hatchery."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import NamedTuple

import numpy as np
import pandas as pd

from models_py.cwt_survival.broods import TaggedBroods
from models_py.cwt_survival.likelihood import SurvivalFit, fit_survival
from models_py.cwt_survival.options import Options
from models_py.interface import Array, look_up_covariate
from models_py.result import Result
from models_py.statistics import varies, with_intercept
from models_py.wording import format_count

MIN_BROODS_PER_REGIME = 3


class RegressionForm(StrEnum):
    """How survival depends on the covariates."""

    CONSTANT = "constant"
    LINEAR = "linear"
    QUADRATIC = "quadratic"
    REGIME = "regime"
    """Survival shifts once, in `regime_year`."""


class TurningPoint(NamedTuple):
    """The covariate value, in its original units, at which a quadratic turns."""

    estimate: float
    std_error: float
    is_optimum: bool
    """Whether survival is highest there, and it lies within the data."""


@dataclass(frozen=True)
class SurvivalFormula:
    """The form and covariates of one regression."""

    form: RegressionForm
    covariates: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        return f"{' + '.join(self.covariates)}, {self.form}" if self.covariates else self.form

    @property
    def spec(self) -> dict[str, object]:
        return {"covariates": self.covariates, "form": self.form}

    @property
    def terms(self) -> list[str]:
        """The names of the coefficients that follow the intercept."""
        if len(self.covariates) > 1:
            return [f"linear_{name}" for name in self.covariates]
        return {
            RegressionForm.CONSTANT: [],
            RegressionForm.LINEAR: ["linear"],
            RegressionForm.QUADRATIC: ["linear", "quadratic"],
            RegressionForm.REGIME: ["regime_shift"],
        }[self.form]

    def design(self, z: Array) -> Array:
        """Return the design matrix for standardised covariates `z`, which is brood by covariate."""
        return (
            with_intercept(z, z**2) if self.form == RegressionForm.QUADRATIC else with_intercept(z)
        )


@dataclass(frozen=True)
class Candidate:
    """One regression on one hatchery's broods."""

    formula: SurvivalFormula
    broods: TaggedBroods
    z: Array
    """The standardised covariates, as brood by covariate."""
    outcome: SurvivalFit | str
    """The fit, or why there is none."""
    mean: float = 0
    sd: float = 1
    """With `mean`, this converts a single covariate back to its original units."""

    def turning_point(self) -> TurningPoint | None:
        """Return the turning point of a fitted quadratic, or None for any other candidate."""
        fit = self.outcome
        if (
            self.formula.form != RegressionForm.QUADRATIC
            or isinstance(fit, str)
            or fit.coefficients[2] == 0
        ):
            return None
        _, linear, quadratic = fit.coefficients
        z = -linear / (2 * quadratic)
        slopes = np.array([0, -1 / (2 * quadratic), -z / quadratic])
        is_optimum = quadratic > 0 and self.z.min() <= z <= self.z.max()
        return TurningPoint(
            estimate=self.mean + self.sd * z,
            std_error=self.sd * np.sqrt(slopes @ fit.covariance @ slopes),
            is_optimum=is_optimum,
        )

    def refit_on_broods(self, years: Array, options: Options) -> "Candidate":
        """Return the same regression, refitted to the broods of these years only."""
        kept = np.isin(self.broods.years, years)
        broods, z = self.broods.subset(kept), self.z[kept]
        outcome = fit_survival(self.formula.design(z), broods, options)
        return replace(self, broods=broods, z=z, outcome=outcome)


def list_formulas(options: Options) -> list[SurvivalFormula]:
    """Return each covariate in each form, and then each pair of covariates."""
    singles = [
        SurvivalFormula(RegressionForm(form), (name,))
        for name in options.covariates
        for form in options.forms
    ]
    return singles + [SurvivalFormula(RegressionForm.LINEAR, pair) for pair in options.pairs]


def fit_constant(broods: TaggedBroods, options: Options) -> Candidate:
    """Fit the model in which survival is the same for every brood."""
    formula, z = SurvivalFormula(RegressionForm.CONSTANT), np.empty((len(broods.years), 0))
    return Candidate(formula, broods, z, fit_survival(formula.design(z), broods, options))


def fit_candidates(
    broods: TaggedBroods, covariates: pd.DataFrame, options: Options, result: Result
) -> Iterator[Candidate]:
    """Fit and yield the constant model, each covariate's and pair's regressions, and the regime shift.

    A covariate that is constant, or known for too few broods, is left out with a warning in
    `result`. The regime shift is left out silently if either regime has too few broods.
    """

    def fit_formula(
        formula: SurvivalFormula, broods: TaggedBroods, z: Array, mean: float = 0, sd: float = 1
    ) -> Candidate:
        outcome = fit_survival(formula.design(z), broods, options)
        return Candidate(formula, broods, z, outcome, mean=mean, sd=sd)

    yield fit_constant(broods, options)
    moments = {
        name: (mean, sd) for name, mean, sd in covariates[["covariate", "mean", "sd"]].to_numpy()
    }
    raw = {
        name: look_up_covariate(covariates, name, broods.years)
        for name in options.covariate_names()
    }
    for formula in list_formulas(options):
        values = np.column_stack([raw[name] for name in formula.covariates])
        known, names = np.isfinite(values).all(axis=1), " + ".join(formula.covariates)
        if known.sum() < options.min_broods:
            result.warn(
                f"{names} was not tried: it is known for {format_count(known.sum(), 'brood')}, and "
                f"min_broods is {options.min_broods}."
            )
        elif not all(map(varies, values[known].T)):
            result.warn(f"{names} was not tried: it is constant over these broods.")
        else:
            means, sds = np.array([moments[name] for name in formula.covariates], dtype=float).T
            yield fit_formula(
                formula,
                broods.subset(known),
                (values[known] - means) / sds,
                mean=means[0],
                sd=sds[0],
            )
    later = broods.entry_years >= options.regime_year
    if min(later.sum(), (~later).sum()) >= MIN_BROODS_PER_REGIME:
        yield fit_formula(
            SurvivalFormula(RegressionForm.REGIME), broods, later[:, None].astype(float)
        )
