"""Groups one hatchery's candidates by the broods that they share, and ranks each group by QAICc."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import reduce

import numpy as np

from models_py.cwt_survival.candidates import Candidate, RegressionForm, fit_constant
from models_py.cwt_survival.likelihood import SurvivalFit, refit_for_report
from models_py.cwt_survival.options import Options
from models_py.cwt_survival.report import report_estimates, report_survival
from models_py.interface import Array
from models_py.result import Result
from models_py.statistics import aicc, rank, score_likelihood
from models_py.wording import format_years, join_with_and

MIN_COMMON_SHARE = 2 / 3
"""A covariate is left out of the deciding group if it would leave a smaller share of the broods."""


@dataclass
class CandidateGroup:
    """Candidates that were fitted to the same broods, and so can be ranked together."""

    name: str
    candidates: dict[str, Candidate] = field(default_factory=dict)
    """The candidates by label. The first is the constant model."""
    is_deciding: bool = False
    """Whether this group's best candidate is the selected one."""


def group_candidates(
    candidates: Sequence[Candidate], options: Options, result: Result
) -> list[CandidateGroup]:
    """Group the candidates by the broods that they use. The first must be the constant model.

    Each group has a constant model, and the regime shift has a group of its own. The deciding group
    has the broods common to the covariates. A candidate with more is refitted there, or else one
    missing year would take a covariate out of the contest. `result` gets a warning of any covariate
    that has too few broods to join that group.
    """
    groups: dict[str, CandidateGroup] = {}

    def find_group(candidate: Candidate) -> CandidateGroup:
        """Return the group for the candidate's broods, and create it if it is new."""
        is_regime = candidate.formula.form == RegressionForm.REGIME
        name = "regime" if is_regime else f"broods {format_years(candidate.broods.years)}"
        if name not in groups:
            # Without "no effect" among them, the best of the candidates would win by default.
            first = (
                {f"constant ({name})": fit_constant(candidate.broods, options)} if groups else {}
            )
            groups[name] = CandidateGroup(name, first)
        return groups[name]

    for candidate in candidates:
        find_group(candidate).candidates[candidate.formula.label] = candidate
    contenders = [
        c for c in candidates if c.formula.covariates and isinstance(c.outcome, SurvivalFit)
    ]
    deciding = find_group(candidates[0])
    common = _find_common_broods(contenders, options, result)
    for candidate in contenders:
        if np.array_equal(common, candidate.broods.years):
            deciding = find_group(candidate)
        elif np.isin(common, candidate.broods.years).all():
            refitted = candidate.refit_on_broods(common, options)
            deciding = find_group(refitted)
            deciding.candidates[f"{candidate.formula.label} ({deciding.name})"] = refitted
    deciding.is_deciding = True
    return list(groups.values())


def _find_common_broods(contenders: Sequence[Candidate], options: Options, result: Result) -> Array:
    """Return the brood years that all contenders share, after dropping any that would leave too few.

    The contenders with the fewest broods are dropped first, with a warning in `result`.
    """
    if not contenders:
        return np.array([], int)
    kept = sorted(contenders, key=lambda candidate: -len(candidate.broods.years))
    minimum = max(options.min_broods, MIN_COMMON_SHARE * len(kept[0].broods.years))
    left_out = []
    while len(common := reduce(np.intersect1d, (c.broods.years for c in kept))) < minimum:
        left_out.append(" + ".join(kept.pop().formula.covariates))
    if left_out:
        result.warn(
            f"Too few broods have {join_with_and(sorted(set(left_out)))} for it to be ranked beside "
            "the other covariates. It is still tested against chance."
        )
    return common


def _qaicc(group: Sequence[Candidate]) -> list[float]:
    """Return each candidate's QAICc, or NaN where it has no fit.

    All use the overdispersion scale of the fullest model, which counts as one more parameter.
    """
    fits = [c.outcome for c in group if isinstance(c.outcome, SurvivalFit)]
    scale = max(min(fits, key=lambda f: (-f.n_parameters, f.scale)).scale, 1) if fits else np.nan

    def criterion(fit: SurvivalFit) -> float:
        log_likelihood, n_parameters, n_observations = fit.scaled_part
        return aicc(log_likelihood / scale, n_parameters + 1, n_observations)

    return [np.nan if isinstance(c.outcome, str) else criterion(c.outcome) for c in group]


def report_comparison(result: Result, comparison: CandidateGroup, peaked: Collection[str]) -> None:
    """Rank one group by QAICc, and add its candidates with their estimates and curves.

    The best is selected only if the group is the deciding one. A candidate without a fit is added
    as not converged, with a warning. `peaked` names the covariates for which the data show a peak.
    """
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
