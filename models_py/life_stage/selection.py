"""Screens a stage's covariates, and ranks every allowed subset on the same broods."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from models_py.interface import Array
from models_py.life_stage.options import Options
from models_py.life_stage.spline import effective_degrees
from models_py.life_stage.stages import Stage
from models_py.result import Result, Rows
from models_py.statistics import (
    Regression,
    confidence_band,
    correlate,
    rank,
    regress,
    regress_with_statsmodels,
    report_correlations,
    report_residual_diagnostics,
    t_p_value,
    varies,
    wald_columns,
)
from models_py.wording import format_count, format_years

CURVED_EDF, CURVED_P = 1.5, 0.05
"""The thresholds at which a covariate enters as a quadratic.

GCV alone curves one straight line in five, so the quadratic term must be significant too.
"""
NOTABLE_GAIN, DECISIVE_GAIN = 2, 10
"""The gains in AIC at which a model with correlated covariates is shown, and is selected."""


@dataclass(frozen=True)
class CovariateFormula:
    """The covariates of one regression, those that are also squared, and their interactions."""

    covariates: tuple[str, ...] = ()
    curved: tuple[str, ...] = ()
    interactions: tuple[tuple[str, str], ...] = ()

    @property
    def label(self) -> str:
        return " + ".join([*self.covariates, *map(":".join, self.interactions)]) or "1"

    @property
    def terms(self) -> list[str]:
        """The names of the coefficients, in the order of the design's columns."""
        squares = (f"{name}^2" for name in self.curved)
        return ["intercept", *self.covariates, *squares, *map(":".join, self.interactions)]

    def design(self, values: Mapping[str, Array], size: int) -> Array:
        """Return the design matrix, with `size` rows and a column for each of `terms`."""
        return np.column_stack(
            [
                np.ones(size),
                *(values[name] for name in self.covariates),
                *(values[name] ** 2 for name in self.curved),
                *(values[a] * values[b] for a, b in self.interactions),
            ]
        )


class FittedFormula(NamedTuple):
    """A formula with its regression on a stage's residuals."""

    formula: CovariateFormula
    fit: Regression


@dataclass(frozen=True)
class SelectedModel:
    """A stage's best covariates, fitted together with abundance."""

    stage: Stage
    formula: CovariateFormula
    values: dict[str, Array]
    joint: Regression
    """The fit on abundance and the covariates together. Its first coefficient is abundance's."""

    def design_at(self, driver: str | None, levels: Array) -> Array:
        """Return the design with the covariate `driver` at these levels, and the others at their means."""
        values = {name: np.full(len(levels), x.mean()) for name, x in self.values.items()}
        return self.formula.design(values | ({driver: levels} if driver else {}), len(levels))


def select_covariates(
    result: Result, stage: Stage, covariates: dict[str, Array], options: Options
) -> SelectedModel:
    """Rank every allowed subset of a stage's covariates by AIC, add them all, and return the best.

    The subsets are regressions of the stage's residuals, on the broods that have every usable
    covariate. The best is returned refitted together with abundance. It may have no covariates, or
    correlated ones if they fit far better.
    """
    known, values = _find_common_broods(result, stage, covariates, options)
    residuals = stage.fit.residuals[known]
    screening = result.about(candidate=stage.name, selected=False, converged=True)
    curved = {name for name, x in values.items() if _is_curved(screening, name, x, residuals)}
    report_correlations(screening, f"{stage.name} covariates", pd.DataFrame(values))
    fitted, barred = _fit_formulas(values, curved, residuals, options)
    if barred and _admit_barred_model(
        result, stage, barred, min(fit.scores()["aic"] for _, fit in fitted)
    ):
        fitted.append(barred)
    ranking = rank(fit.scores()["aic"] for _, fit in fitted)
    for position, (formula, fit) in enumerate(fitted):
        is_best = position == ranking.best
        fit = regress_with_statsmodels(fit.design, residuals) if is_best else fit
        rows = _report_candidate(
            result, stage, formula, fit, selected=is_best, **ranking.columns_at(position)
        )
        rows.estimate("relative_likelihood", np.exp(-ranking.delta[position] / 2))
        if is_best:
            known_broods = stage.subset(known)
            design = np.column_stack([known_broods.predictor(known_broods.entering), fit.design])
            chosen = SelectedModel(
                stage=known_broods,
                formula=formula,
                values={name: values[name] for name in formula.covariates},
                joint=regress_with_statsmodels(design, known_broods.response),
            )
            rows.estimate("r_squared_with_abundance", chosen.joint.r_squared)
            report_residual_diagnostics(rows, design, known_broods.response)
            _report_joint(rows, chosen)
            _report_effects(rows, chosen, fit)
    return chosen


def _find_common_broods(
    result: Result, stage: Stage, covariates: dict[str, Array], options: Options
) -> tuple[Array, dict[str, Array]]:
    """Return a mask of the broods that have every usable covariate, and the values for them.

    A covariate that is constant, or would leave too few broods, is set aside with a warning. It
    also warns of the broods that a gap leaves out.
    """
    usable = dict(covariates)
    while True:
        known = np.isfinite(np.sum([stage.entering, *usable.values()], axis=0))
        if known.sum() < options.min_broods:
            name = min(usable, key=lambda name: np.isfinite(usable[name]).sum())
            why = (
                f"it is known for {format_count(np.isfinite(usable[name]).sum(), 'brood')}, "
                "which leaves too few in common"
            )
        elif constant := [name for name, x in usable.items() if not varies(x[known])]:
            name, why = constant[0], "it is constant"
        else:
            break
        result.warn(f"{name} is set aside in the {stage.name} stage: {why}.")
        del usable[name]
    for name, x in usable.items():
        if np.isnan(x).any():
            years = format_years(stage.years[np.isnan(x)])
            result.warn(
                f"{name} is unknown for the broods of {years}, which leave every {stage.name} candidate."
            )
    return known, {name: x[known] for name, x in usable.items()}


def _is_curved(rows: Rows, name: str, x: Array, residuals: Array) -> bool:
    """Return whether the residuals are clearly curved in `x`, and add the evidence as diagnostics."""
    edf = effective_degrees(x, residuals)
    fit = regress(np.vander(x - x.mean(), 3), residuals)
    p_value = (
        t_p_value(fit.coefficients[0] / fit.std_errors[0], fit.degrees) if fit.is_full_rank else 1
    )
    is_curved = bool(edf >= CURVED_EDF and p_value < CURVED_P)
    rows.diagnostic(["edf", "quadratic_p_value", "is_curved"], [edf, p_value, is_curved], name)
    return is_curved


def _list_formulas(
    values: dict[str, Array], curved: set[str], options: Options
) -> Iterator[CovariateFormula]:
    """Yield a formula for every subset of the covariates and of their listed interactions."""
    for size in range(len(values) + 1):
        for names in combinations(values, size):
            pairs = [pair for pair in options.interactions if set(pair) <= set(names)]
            for chosen in (
                c for count in range(len(pairs) + 1) for c in combinations(pairs, count)
            ):
                yield CovariateFormula(
                    names, tuple(name for name in names if name in curved), chosen
                )


def _fit_formulas(
    values: dict[str, Array], curved: set[str], residuals: Array, options: Options
) -> tuple[list[FittedFormula], FittedFormula | None]:
    """Fit every formula that has enough broods and a design of full rank.

    Returns those without correlated covariates, and the best of the rest by AIC, or None if there
    is no other.
    """
    correlated = {
        (a, b)
        for a, b in combinations(values, 2)
        if correlate(values[a], values[b])[1] < options.correlation_p
    }
    allowed, barred, n = list[FittedFormula](), list[FittedFormula](), len(residuals)
    for formula in _list_formulas(values, curved, options):
        if len(formula.terms) <= n - 3:
            fit = regress(formula.design(values, n), residuals)
            if fit.is_full_rank:
                is_allowed = correlated.isdisjoint(combinations(formula.covariates, 2))
                (allowed if is_allowed else barred).append(FittedFormula(formula, fit))
    return allowed, min(barred, key=lambda one: one.fit.scores()["aic"], default=None)


def _admit_barred_model(
    result: Result, stage: Stage, barred: FittedFormula, best_aic: float
) -> bool:
    """Return whether a model with correlated covariates fits so well that it joins the ranking.

    It must beat `best_aic` by `DECISIVE_GAIN`. If it does so by only `NOTABLE_GAIN`, it is added to
    `result` as an unranked candidate. Either case adds a warning.
    """
    formula, fit = barred
    gain = best_aic - fit.scores()["aic"]
    if gain < NOTABLE_GAIN:
        return False
    note = (
        f"{stage.name} ~ {formula.label} has correlated covariates, which the paper's rule keeps "
        f"apart, but it fits {gain:.0f} AIC better than any model that the rule allows."
    )
    result.warn(f"{note} It is {'selected' if gain >= DECISIVE_GAIN else 'shown beside them'}.")
    if gain < DECISIVE_GAIN:
        _report_candidate(result, stage, formula, fit, message=note)
    return bool(gain >= DECISIVE_GAIN)


def _report_candidate(
    result: Result, stage: Stage, formula: CovariateFormula, fit: Regression, **columns: Any
) -> Rows:
    """Add one regression of a stage's residuals as a candidate, and return its writer."""
    rows = result.candidate(
        f"{stage.name} ~ {formula.label}",
        {"stage": stage.name, "step": "selection", **vars(formula)},
        comparison=f"{stage.name} covariates",
        **fit.scores(),
        **columns,
    )
    rows.estimate(formula.terms, **wald_columns(fit.coefficients, fit.std_errors, fit.degrees))
    return rows


def _report_joint(rows: Rows, chosen: SelectedModel) -> None:
    """Add the coefficients of the joint fit with abundance, which the simulation uses.

    A regression on residuals understates a covariate that is correlated with abundance.
    """
    joint = chosen.joint
    rows.estimate(
        [f"joint_{term}" for term in ("abundance", *chosen.formula.terms)],
        **wald_columns(joint.coefficients, joint.std_errors, joint.degrees),
    )


def _report_effects(rows: Rows, chosen: SelectedModel, fit: Regression) -> None:
    """Add a curve of the residuals against each chosen covariate, with the others at their means."""
    for name, x in chosen.values.items():
        grid = np.linspace(x.min(), x.max(), 30)
        curve = rows.about(quantity="residual", x_name=name)
        design = chosen.design_at(name, grid)
        ends = confidence_band(design @ fit.coefficients, fit.mean_std_error(design), fit.degrees)
        curve.add("curves", x=grid, **ends)
        adjusted = chosen.design_at(name, x) @ fit.coefficients + fit.residuals
        curve.add("curves", x=x, year=chosen.stage.years, observed=adjusted)
