"""One hatchery's analysis."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from models_py.cwt_survival.broods import usable_broods, with_moments
from models_py.cwt_survival.candidates import Candidate, fit_candidates, fit_constant
from models_py.cwt_survival.likelihood import Fitted, survival
from models_py.cwt_survival.options import Options
from models_py.interface import Array, Skipped
from models_py.result import Result, Rows
from models_py.statistics import aicc, band, error_at, rank, scores, wald
from models_py.wording import year_spans


def fit(
    data: pd.DataFrame, covariates: pd.DataFrame | None = None, options: Options | None = None
) -> Result:
    """Fit one hatchery. `data` has brood_year, released and recovered, and optionally age."""
    options, result = options or Options(), Result()
    broods = usable_broods(data, options, result)
    candidates = list(
        fit_candidates(broods, with_moments(data, covariates, options), options, result)
    )
    if isinstance(why := candidates[0].outcome, str):
        raise Skipped(why)
    if options.recovered_share == "estimate":
        result.warn(
            "recovered_share is barely identified, and each beta's size moves with it. "
            "Trust the turning points."
        )
    comparisons: dict[str, list[Candidate]] = {}
    for candidate in candidates:
        name = (
            "regime"
            if candidate.formula.form == "regime"
            else f"broods {year_spans(candidate.broods.years)}"
        )
        if name not in comparisons and candidate.formula.terms:
            # Without "no effect" among them, the best of the candidates would win by default.
            comparisons[name] = [fit_constant(candidate.broods, options)]
        comparisons.setdefault(name, []).append(candidate)
    # The comparison that decides is the one with covariates that has the most broods.
    deciding = max(
        comparisons.values(),
        key=lambda group: (
            any(c.formula.covariates and isinstance(c.outcome, Fitted) for c in group),
            len(group[0].broods.years),
        ),
    )
    for name, group in comparisons.items():
        constant = "constant" if group[0] is candidates[0] else f"constant ({name})"
        _report_comparison(result, name, group, constant, is_deciding=group is deciding)
    return result


def _qaicc(group: Sequence[Candidate]) -> list[float]:
    """All share the scale of the fullest model, which counts as one more parameter."""
    fits = [c.outcome for c in group if isinstance(c.outcome, Fitted)]
    scale = max(min(fits, key=lambda f: (-f.n_parameters, f.scale)).scale, 1) if fits else np.nan

    def criterion(fit: Fitted) -> float:
        log_likelihood, n_parameters, n_observations = fit.scaled_part
        return aicc(log_likelihood / scale, n_parameters + 1, n_observations)

    return [np.nan if isinstance(c.outcome, str) else criterion(c.outcome) for c in group]


def _report_comparison(
    result: Result, name: str, group: Sequence[Candidate], constant: str, *, is_deciding: bool
) -> None:
    """`constant` labels this comparison's own constant model."""
    criteria = _qaicc(group)
    ranking = rank(criteria)
    for position, candidate in enumerate(group):
        formula, outcome = candidate.formula, candidate.outcome
        label = formula.label if formula.terms else constant
        if isinstance(outcome, str):
            result.candidate(label, formula.spec, comparison=name, converged=False, message=outcome)
            result.warn(f"{label} has no estimates. {outcome}")
            continue
        selected = is_deciding and position == (ranking.best or 0)
        rows = result.candidate(
            label, formula.spec, comparison=name, selected=selected, qaicc=criteria[position],
            **scores(outcome.log_likelihood, outcome.n_parameters, candidate.broods.recovered.size),
            **ranking.of(position),
        )  # fmt: skip
        _report_estimates(rows, candidate, outcome)
        _report_survival(rows, candidate, outcome, selected=selected)


def _survival_at(design: Array, fit: Fitted) -> dict[str, Any]:
    ends = band(design @ fit.coefficients, error_at(design, fit.covariance), fit.degrees)
    return {
        "estimate": survival(ends["estimate"]),
        "lower": survival(ends["upper"]),
        "upper": survival(ends["lower"]),
    }


def _report_estimates(rows: Rows, candidate: Candidate, fit: Fitted) -> None:
    rows.estimate("baseline_survival", **_survival_at(np.eye(1, len(fit.coefficients)), fit))
    rows.estimate(
        candidate.formula.terms, **wald(fit.coefficients[1:], fit.std_errors[1:], fit.degrees)
    )
    rows.estimate(
        ["scale", "recovered_share", "n_broods"], [fit.scale, fit.share, float(len(candidate.z))]
    )
    if ages := candidate.broods.ages:
        rows.estimate([f"share_age_{age}" for age in ages], fit.age_shares)
    if turning := candidate.turning_point():
        point, error, is_optimum = turning
        rows.estimate(
            ["turning_point", "optimum"][: 1 + is_optimum],
            **wald(point, error, fit.degrees) | {"p_value": None},
        )


def _report_survival(rows: Rows, candidate: Candidate, fit: Fitted, *, selected: bool) -> None:
    formula, broods, z = candidate.formula, candidate.broods, candidate.z
    observed = broods.totals / broods.released / fit.share
    if selected:
        rows.add(
            "series",
            quantity="survival",
            year=broods.years,
            observed=observed,
            **_survival_at(formula.design(z), fit),
        )
    if len(formula.covariates) == 1:
        grid = np.linspace(z.min(), z.max(), 30)
        curve = rows.about(quantity="survival", x_name=formula.covariates[0])
        curve.add(
            "curves",
            x=candidate.mean + candidate.sd * grid,
            **_survival_at(formula.design(grid[:, None]), fit),
        )
        curve.add(
            "curves",
            x=candidate.mean + candidate.sd * z[:, 0],
            year=broods.years,
            observed=observed,
        )
