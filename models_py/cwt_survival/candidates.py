"""The regressions that are tried on one hatchery."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from models_py.cwt_survival.broods import Broods
from models_py.cwt_survival.likelihood import Fitted, fit_survival
from models_py.cwt_survival.options import Options
from models_py.interface import Array, look_up_covariate
from models_py.result import Result
from models_py.statistics import varies, with_intercept
from models_py.wording import format_count

MIN_IN_A_REGIME = 3


@dataclass(frozen=True)
class Formula:
    form: str
    """`constant`, `linear`, `quadratic` or `regime`."""
    covariates: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        return f"{' + '.join(self.covariates)}, {self.form}" if self.covariates else self.form

    @property
    def spec(self) -> dict[str, Any]:
        return {"covariates": self.covariates, "form": self.form}

    @property
    def terms(self) -> list[str]:
        if len(self.covariates) > 1:
            return [f"linear_{name}" for name in self.covariates]
        return {"constant": [], "linear": ["linear"], "quadratic": ["linear", "quadratic"]}.get(
            self.form, ["regime_shift"]
        )

    def design(self, z: Array) -> Array:
        """`z` is brood by covariate."""
        return with_intercept(z, z**2) if self.form == "quadratic" else with_intercept(z)


@dataclass(frozen=True)
class Candidate:
    formula: Formula
    broods: Broods
    z: Array
    outcome: Fitted | str
    mean: float = 0
    sd: float = 1
    """These two put a single covariate back into its own units."""

    def turning_point(self) -> tuple[float, float, bool] | None:
        """In the covariate's units, with its standard error, and whether it is a maximum within the data."""
        fit = self.outcome
        if self.formula.form != "quadratic" or isinstance(fit, str) or fit.coefficients[2] == 0:
            return None
        _, linear, quadratic = fit.coefficients
        z = -linear / (2 * quadratic)
        slopes = np.array([0, -1 / (2 * quadratic), -z / quadratic])
        is_optimum = quadratic > 0 and self.z.min() <= z <= self.z.max()
        return (
            self.mean + self.sd * z,
            self.sd * np.sqrt(slopes @ fit.covariance @ slopes),
            is_optimum,
        )

    def on_broods(self, years: Array, options: Options) -> "Candidate":
        """The same regression, refitted to some of its broods."""
        kept = np.isin(self.broods.years, years)
        broods, z = self.broods.only(kept), self.z[kept]
        outcome = fit_survival(self.formula.design(z), broods, options)
        return replace(self, broods=broods, z=z, outcome=outcome)


def formulas(options: Options) -> list[Formula]:
    singles = [Formula(form, (name,)) for name in options.covariates for form in options.forms]
    return singles + [Formula("linear", pair) for pair in options.pairs]


def fit_constant(broods: Broods, options: Options) -> Candidate:
    formula, z = Formula("constant"), np.empty((len(broods.years), 0))
    return Candidate(formula, broods, z, fit_survival(formula.design(z), broods, options))


def fit_candidates(
    broods: Broods, covariates: pd.DataFrame, options: Options, result: Result
) -> Iterator[Candidate]:
    def fitted(formula: Formula, own: Broods, z: Array, *moments: float) -> Candidate:
        return Candidate(formula, own, z, fit_survival(formula.design(z), own, options), *moments)

    yield fit_constant(broods, options)
    moments = {
        name: (mean, sd) for name, mean, sd in covariates[["covariate", "mean", "sd"]].to_numpy()
    }
    raw = {
        name: look_up_covariate(covariates, name, broods.years)
        for name in options.covariate_names()
    }
    for formula in formulas(options):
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
            yield fitted(
                formula, broods.only(known), (values[known] - means) / sds, means[0], sds[0]
            )
    later = broods.entry_years >= options.regime_year
    if min(later.sum(), (~later).sum()) >= MIN_IN_A_REGIME:
        yield fitted(Formula("regime"), broods, later[:, None].astype(float))
