"""Groups one hatchery's candidates by the broods that they share, and ranks each group by QAICc."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import reduce

import numpy as np

from models_py.cwt_survival.candidates import Candidate, fit_constant
from models_py.cwt_survival.likelihood import Fitted, refit_for_report
from models_py.cwt_survival.options import Options
from models_py.cwt_survival.report import report_estimates, report_survival
from models_py.interface import Array
from models_py.result import Result
from models_py.statistics import aicc, rank, score_likelihood
from models_py.wording import format_years, join_with_and

MIN_COMMON_SHARE = 2 / 3
"""A covariate stays out of the deciding comparison if it would leave less of the broods than this."""


@dataclass
class Comparison:
    name: str
    candidates: dict[str, Candidate] = field(default_factory=dict)
    """By label. The first is the constant model."""
    is_deciding: bool = False


def group_candidates(
    candidates: Sequence[Candidate], options: Options, result: Result
) -> list[Comparison]:
    """Each candidate is in the group of its own broods. The first must be the constant model.

    The deciding group has the broods common to the covariates. A candidate with more is refitted
    there, or else one missing year would take a covariate out of the contest.
    """
    groups: dict[str, Comparison] = {}

    def group_of(candidate: Candidate) -> Comparison:
        is_regime = candidate.formula.form == "regime"
        name = "regime" if is_regime else f"broods {format_years(candidate.broods.years)}"
        if name not in groups:
            # Without "no effect" among them, the best of the candidates would win by default.
            first = (
                {f"constant ({name})": fit_constant(candidate.broods, options)} if groups else {}
            )
            groups[name] = Comparison(name, first)
        return groups[name]

    for candidate in candidates:
        group_of(candidate).candidates[candidate.formula.label] = candidate
    contenders = [c for c in candidates if c.formula.covariates and isinstance(c.outcome, Fitted)]
    deciding = group_of(candidates[0])
    common = _common_broods(contenders, options, result)
    for candidate in contenders:
        if np.array_equal(common, candidate.broods.years):
            deciding = group_of(candidate)
        elif np.isin(common, candidate.broods.years).all():
            refitted = candidate.on_broods(common, options)
            deciding = group_of(refitted)
            deciding.candidates[f"{candidate.formula.label} ({deciding.name})"] = refitted
    deciding.is_deciding = True
    return list(groups.values())


def _common_broods(contenders: Sequence[Candidate], options: Options, result: Result) -> Array:
    if not contenders:
        return np.array([], int)
    kept = sorted(contenders, key=lambda candidate: -len(candidate.broods.years))
    least = max(options.min_broods, MIN_COMMON_SHARE * len(kept[0].broods.years))
    left_out = []
    while len(common := reduce(np.intersect1d, (c.broods.years for c in kept))) < least:
        left_out.append(" + ".join(kept.pop().formula.covariates))
    if left_out:
        result.warn(
            f"Too few broods have {join_with_and(sorted(set(left_out)))} for it to be ranked beside "
            "the other covariates. It is still tested against chance."
        )
    return common


def _qaicc(group: Sequence[Candidate]) -> list[float]:
    """All share the scale of the fullest model, which counts as one more parameter."""
    fits = [c.outcome for c in group if isinstance(c.outcome, Fitted)]
    scale = max(min(fits, key=lambda f: (-f.n_parameters, f.scale)).scale, 1) if fits else np.nan

    def criterion(fit: Fitted) -> float:
        log_likelihood, n_parameters, n_observations = fit.scaled_part
        return aicc(log_likelihood / scale, n_parameters + 1, n_observations)

    return [np.nan if isinstance(c.outcome, str) else criterion(c.outcome) for c in group]


def report_comparison(result: Result, comparison: Comparison, peaked: Collection[str]) -> None:
    """`peaked` are the covariates for which the data show a peak."""
    criteria = _qaicc(list(comparison.candidates.values()))
    ranking = rank(criteria)
    for position, (label, candidate) in enumerate(comparison.candidates.items()):
        formula, outcome = candidate.formula, candidate.outcome
        if isinstance(outcome, str):
            result.candidate(
                label, formula.spec, comparison=comparison.name, converged=False, message=outcome
            )
            result.warn(f"{label} has no estimates. {outcome}")
            continue
        selected = comparison.is_deciding and position == (ranking.best or 0)
        rows = result.candidate(
            label,
            formula.spec,
            comparison=comparison.name,
            selected=selected,
            qaicc=criteria[position],
            **score_likelihood(
                outcome.log_likelihood, outcome.n_parameters, candidate.broods.recovered.size
            ),
            **ranking.columns_at(position),
        )
        if selected:
            outcome, tests = refit_for_report(
                formula.design(candidate.z), candidate.broods, outcome
            )
            rows.diagnostic(list(tests), list(tests.values()))
        has_peak = any(name in peaked for name in formula.covariates)
        report_estimates(rows, candidate, outcome, has_peak=has_peak)
        report_survival(rows, candidate, outcome, selected=selected)
