"""Screens a stage's covariates, and ranks every allowed subset on the same broods."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Any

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
"""Clearly curved: GCV alone bends one straight line in five, so a quadratic must agree."""
NOTABLE_GAIN, DECISIVE_GAIN = 2, 10
"""In AIC, of a model with correlated covariates over the best without them."""


@dataclass(frozen=True)
class Formula:
    covariates: tuple[str, ...] = ()
    curved: tuple[str, ...] = ()
    interactions: tuple[tuple[str, str], ...] = ()

    @property
    def label(self) -> str:
        return " + ".join([*self.covariates, *map(":".join, self.interactions)]) or "1"

    @property
    def terms(self) -> list[str]:
        squares = (f"{name}^2" for name in self.curved)
        return ["intercept", *self.covariates, *squares, *map(":".join, self.interactions)]

    def design(self, values: Mapping[str, Array], size: int) -> Array:
        return np.column_stack(
            [
                np.ones(size),
                *(values[name] for name in self.covariates),
                *(values[name] ** 2 for name in self.curved),
                *(values[a] * values[b] for a, b in self.interactions),
            ]
        )


Fitted = tuple[Formula, Regression]


@dataclass(frozen=True)
class Chosen:
    """A stage's best covariates, fitted together with abundance."""

    stage: Stage
    formula: Formula
    values: dict[str, Array]
    joint: Regression
    """Its first coefficient is that of abundance."""

    def design_at(self, driver: str | None, levels: Array) -> Array:
        """With one covariate at these levels, and the others at their means."""
        values = {name: np.full(len(levels), own.mean()) for name, own in self.values.items()}
        return self.formula.design(values | ({driver: levels} if driver else {}), len(levels))


def select(result: Result, stage: Stage, covariates: dict[str, Array], options: Options) -> Chosen:
    known, values = _common_broods(result, stage, covariates, options)
    residuals = stage.fit.residuals[known]
    screening = result.about(candidate=stage.name, selected=False, converged=True)
    curved = {name for name, x in values.items() if _is_curved(screening, name, x, residuals)}
    report_correlations(screening, f"{stage.name} covariates", pd.DataFrame(values))
    fitted, barred = _fit_formulas(values, curved, residuals, options)
    if barred and _overrules(result, stage, barred, min(fit.scores()["aic"] for _, fit in fitted)):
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
            own = stage.only(known)
            design = np.column_stack([own.predictor(own.entering), fit.design])
            chosen = Chosen(
                stage=own,
                formula=formula,
                values={name: values[name] for name in formula.covariates},
                joint=regress_with_statsmodels(design, own.response),
            )
            rows.estimate("r_squared_with_abundance", chosen.joint.r_squared)
            report_residual_diagnostics(rows, design, own.response)
            _report_joint(rows, chosen)
            _report_effects(rows, chosen, fit)
    return chosen


def _common_broods(
    result: Result, stage: Stage, covariates: dict[str, Array], options: Options
) -> tuple[Array, dict[str, Array]]:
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
    edf = effective_degrees(x, residuals)
    fit = regress(np.vander(x - x.mean(), 3), residuals)
    p_value = (
        t_p_value(fit.coefficients[0] / fit.std_errors[0], fit.degrees) if fit.is_full_rank else 1
    )
    is_curved = bool(edf >= CURVED_EDF and p_value < CURVED_P)
    rows.diagnostic(["edf", "quadratic_p_value", "is_curved"], [edf, p_value, is_curved], name)
    return is_curved


def _formulas(values: dict[str, Array], curved: set[str], options: Options) -> Iterator[Formula]:
    for size in range(len(values) + 1):
        for names in combinations(values, size):
            pairs = [pair for pair in options.interactions if set(pair) <= set(names)]
            for chosen in (
                c for count in range(len(pairs) + 1) for c in combinations(pairs, count)
            ):
                yield Formula(names, tuple(name for name in names if name in curved), chosen)


def _fit_formulas(
    values: dict[str, Array], curved: set[str], residuals: Array, options: Options
) -> tuple[list[Fitted], Fitted | None]:
    """The formulas that keep correlated covariates apart, and the best by AIC of those that do not."""
    apart = {
        (a, b)
        for a, b in combinations(values, 2)
        if correlate(values[a], values[b])[1] < options.correlation_p
    }
    allowed, barred, n = list[Fitted](), list[Fitted](), len(residuals)
    for formula in _formulas(values, curved, options):
        if len(formula.terms) <= n - 3:
            fit = regress(formula.design(values, n), residuals)
            if fit.is_full_rank:
                is_allowed = apart.isdisjoint(combinations(formula.covariates, 2))
                (allowed if is_allowed else barred).append((formula, fit))
    return allowed, min(barred, key=lambda one: one[1].scores()["aic"], default=None)


def _overrules(result: Result, stage: Stage, barred: Fitted, best_aic: float) -> bool:
    """Whether a barred model is so much better that it joins the ranking. It is shown if notably better."""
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
    result: Result, stage: Stage, formula: Formula, fit: Regression, **columns: Any
) -> Rows:
    rows = result.candidate(
        f"{stage.name} ~ {formula.label}",
        {"stage": stage.name, "step": "selection", **vars(formula)},
        comparison=f"{stage.name} covariates",
        **fit.scores(),
        **columns,
    )
    rows.estimate(formula.terms, **wald_columns(fit.coefficients, fit.std_errors, fit.degrees))
    return rows


def _report_joint(rows: Rows, chosen: Chosen) -> None:
    """The simulation uses these. Regressing residuals shrinks a covariate that goes with abundance."""
    joint = chosen.joint
    rows.estimate(
        [f"joint_{term}" for term in ("abundance", *chosen.formula.terms)],
        **wald_columns(joint.coefficients, joint.std_errors, joint.degrees),
    )


def _report_effects(rows: Rows, chosen: Chosen, fit: Regression) -> None:
    """Residuals against each chosen covariate, adjusted to the others' means."""
    for name, x in chosen.values.items():
        grid = np.linspace(x.min(), x.max(), 30)
        curve = rows.about(quantity="residual", x_name=name)
        design = chosen.design_at(name, grid)
        ends = confidence_band(design @ fit.coefficients, fit.mean_std_error(design), fit.degrees)
        curve.add("curves", x=grid, **ends)
        adjusted = chosen.design_at(name, x) @ fit.coefficients + fit.residuals
        curve.add("curves", x=x, year=chosen.stage.years, observed=adjusted)
