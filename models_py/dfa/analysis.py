"""The whole analysis: which candidates there are, their ranking, and the leaders' details."""

import math

import numpy as np
import pandas as pd

from models_py.dfa.errors import COLLAPSED, SIMPLEST_FIRST
from models_py.dfa.findings import report_findings
from models_py.dfa.forecasts import report_honest_forecasts, report_papers_forecasts
from models_py.dfa.likelihood import Solution, unpack
from models_py.dfa.options import Options
from models_py.dfa.panel import Panel, panel_of
from models_py.dfa.ranking import best_of, scored
from models_py.dfa.report import describe_leader
from models_py.dfa.search import search, structures, subsets
from models_py.interface import Map, Skipped, Spread
from models_py.result import Result


def fit(
    data: pd.DataFrame,
    covariates: pd.DataFrame | None = None,
    options: Options | None = None,
    spread: Map = map,
) -> Result:
    """`data` has stock, brood_year, spawners and recruits, and optionally species and region."""
    spread = Spread(spread)
    options, result = options or Options(), Result()
    panel = panel_of(data, covariates, options, result)
    trends, errors = _trends(panel, options, result), _errors(panel, options, result)
    most = min(options.max_covariates, len(panel.covariates))
    count = (
        len(set(trends) & set(options.trends))
        * len(errors)
        * sum(math.comb(len(panel.covariates), k) for k in range(most + 1))
    )
    if count > options.max_candidates:
        raise ValueError(
            f"The search has {count:,} models, and max_candidates is {options.max_candidates:,}. "
            "List fewer covariates, trends or errors, lower max_covariates, or raise the limit."
        )
    sets = subsets(list(panel.covariates), most)
    solutions = search(panel, sets, trends, errors, options.starts, options.seed, spread)
    scores, ranking = scored(solutions, panel)
    if ranking.best is None:
        raise Skipped(
            "Every model has too many parameters for these data. Try fewer trends, or simpler errors."
        )
    for position, (solution, score) in enumerate(zip(solutions, scores, strict=True)):
        result.candidate(
            solution.spec.label,
            solution.spec._asdict(),
            selected=position == ranking.best,
            converged=solution.converged,
            message=_caution(solution, panel),
            comparison="all",
            **score,
            **ranking.columns_at(position),
        )
    best = solutions[ranking.best]
    leaders = [
        i
        for i in np.argsort(ranking.delta, kind="stable")[: options.leaders]
        if ranking.delta[i] >= 0
    ]
    for described in spread(
        describe_leader, [(solutions[i], panel, i == ranking.best) for i in leaders]
    ):
        result.extend(described)
    for name in panel.covariates:
        weight = np.nansum(ranking.weight[[name in s.spec.covariates for s in solutions]])
        result.about().estimate(f"weight_{name}", weight)
    if caution := _caution(best, panel):
        result.warn(f"In the best model: {caution}")
    rows = result.about(candidate=best.spec.label, selected=True, converged=True)
    plain = best_of([s for s in solutions if not s.spec.covariates], panel) or solutions[0]
    report_papers_forecasts(rows, best, plain, panel, options)
    report_honest_forecasts(result.about(), panel, trends, errors, options, spread)
    result.extend(spread(report_findings, [(panel, options)])[0])
    return result


def _trends(panel: Panel, options: Options, result: Result) -> list[int]:
    """Those asked for, and none. Without that, the best number of trends would win by default."""
    n = len(panel.stocks)
    trends = sorted(m for m in options.trends if m < n)
    reason = f"There must be fewer trends than stocks, and there are {n} usable stocks."
    if not trends:
        raise Skipped(f"{reason} Lower `trends`.")
    if len(trends) < len(options.trends):
        result.warn(f"{reason} Models with {n} trends or more were not tried.")
    return sorted({0, *trends})


def _errors(panel: Panel, options: Options, result: Result) -> list[str]:
    """Without those that the regions make the same as another, which would count twice in the weights."""
    contains, kept = structures(tuple(panel.regions))[1], list[str]()
    asked = sorted(
        options.errors, key=lambda name: (name.startswith("group"), SIMPLEST_FIRST.index(name))
    )
    for name in asked:
        if twin := next(
            (other for other in kept if {(name, other), (other, name)} <= contains), None
        ):
            result.warn(
                f"With these stocks and regions, {name} is the same as {twin}, and was not fitted twice."
            )
        else:
            kept.append(name)
    if "" in panel.regions and any(name.startswith("group") for name in kept):
        result.warn("Stocks without a region form one group. Give regions in the stocks file.")
    return kept


def _caution(solution: Solution, panel: Panel) -> str | None:
    errors = structures(tuple(panel.regions))[0][solution.spec.errors]
    r = unpack(solution.spec, errors, solution.theta)[2]
    if (collapsed := np.diag(r) < COLLAPSED).any():
        names = ", ".join(panel.stocks["stock"].to_numpy()[collapsed])
        return f"The variance of {names} has collapsed to zero: a trend follows it exactly."
    if np.linalg.eigvalsh(r)[0] < COLLAPSED:
        return "The errors' covariance matrix has collapsed to a singular one."
    return None if solution.converged else "The climb did not reach a peak."
