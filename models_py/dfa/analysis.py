"""Runs the whole analysis: lists the candidates, fits and ranks them, and reports the best."""

import math

import numpy as np
import pandas as pd

from models_py.dfa.error_structures import COLLAPSED_VARIANCE, SIMPLEST_FIRST
from models_py.dfa.findings import FindingsJob, report_findings
from models_py.dfa.forecasts import report_honest_forecasts, report_papers_forecasts
from models_py.dfa.likelihood import Solution, unpack
from models_py.dfa.options import Options
from models_py.dfa.panel import Panel, build_panel
from models_py.dfa.ranking import find_best, score_solutions
from models_py.dfa.report import LeaderJob, report_leader
from models_py.dfa.search import build_structures, list_subsets, search
from models_py.interface import Map, Skipped, Spread, check_arguments
from models_py.result import Result


def fit(
    data: pd.DataFrame,
    covariates: pd.DataFrame | None = None,
    options: Options | None = None,
    spread: Map = map,
) -> Result:
    """Find the trends in productivity that several stocks share, and the covariates that move them.

    Args:
        data: One row per stock and brood year. It needs `stock`, `brood_year`, `spawners` and
            `recruits`. Optional: `species`, and `region`, which the grouped error structures use.
        covariates: One row per covariate and brood year, with the columns `covariate`, `brood_year`
            and `value`. Add `stock` where the values differ by stock.
        options: The model's `Options`. None gives the defaults.
        spread: A function like `map` that runs the pieces of work. Pass a process pool's `map` to
            use more cores; the result is the same.

    Returns:
        A candidate for each combination of trends, errors and covariates, ranked by AICc; the best
        ones' loadings and effects; the selected one's trends and forecast errors; and verdicts on
        shared variation and on each covariate.

    Raises:
        Skipped: Fewer than two stocks are usable, or every model has too many trends or parameters.
        ValueError: A required column is missing, a row is repeated, a covariate value is repeated
            or infinite, or the search is larger than `max_candidates`.
    """
    check_arguments(covariates, options)
    spread = Spread(spread)
    options, result = options or Options(), Result()
    panel = build_panel(data, covariates, options, result)
    trends, errors = _choose_trends(panel, options, result), _choose_errors(panel, options, result)
    max_size = min(options.max_covariates, len(panel.covariates))
    count = (
        len(set(trends) & set(options.trends))
        * len(errors)
        * sum(math.comb(len(panel.covariates), k) for k in range(max_size + 1))
    )
    if count > options.max_candidates:
        raise ValueError(
            f"The search has {count:,} models, and max_candidates is {options.max_candidates:,}. "
            "List fewer covariates, trends or errors, lower max_covariates, or raise the limit."
        )
    sets = list_subsets(list(panel.covariates), max_size)
    solutions = search(
        panel,
        sets=sets,
        trends=trends,
        errors=errors,
        starts=options.starts,
        seed=options.seed,
        spread=spread,
    )
    scores, ranking = score_solutions(solutions, panel)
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
            message=_describe_problem(solution, panel),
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
        report_leader, [LeaderJob(solutions[i], panel, is_best=i == ranking.best) for i in leaders]
    ):
        result.extend(described)
    for name in panel.covariates:
        weight = np.nansum(ranking.weight[[name in s.spec.covariates for s in solutions]])
        result.about().estimate(f"weight_{name}", weight)
    if caution := _describe_problem(best, panel):
        result.warn(f"In the best model: {caution}")
    rows = result.about(candidate=best.spec.label, selected=True, converged=True)
    plain = find_best([s for s in solutions if not s.spec.covariates], panel) or solutions[0]
    report_papers_forecasts(rows, best=best, plain=plain, panel=panel, options=options)
    report_honest_forecasts(
        result.about(), panel, trends=trends, errors=errors, options=options, spread=spread
    )
    result.extend(spread(report_findings, [FindingsJob(panel, options)])[0])
    return result


def _choose_trends(panel: Panel, options: Options, result: Result) -> list[int]:
    """Return the numbers of trends to try: zero, and those asked for that are fewer than the stocks.

    Without zero, the best number of trends would win by default. Warns in `result` if some of those
    asked for are dropped, and raises Skipped if all are.
    """
    n = len(panel.stocks)
    trends = sorted(m for m in options.trends if m < n)
    reason = f"There must be fewer trends than stocks, and there are {n} usable stocks."
    if not trends:
        raise Skipped(f"{reason} Lower `trends`.")
    if len(trends) < len(options.trends):
        result.warn(f"{reason} Models with {n} trends or more were not tried.")
    return sorted({0, *trends})


def _choose_errors(panel: Panel, options: Options, result: Result) -> list[str]:
    """Return the error structures to try, without any that these regions make equal to another.

    A duplicate would count twice in the Akaike weights. `result` gets a warning of each one
    dropped, and another if stocks without a region have to form a group.
    """
    contains, kept = build_structures(tuple(panel.regions)).nested_pairs, list[str]()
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


def _describe_problem(solution: Solution, panel: Panel) -> str | None:
    """Return a sentence on the fit's first problem, or None if it has none.

    The tests are, in order: a stock's error variance has collapsed to zero, the errors' covariance
    matrix is singular, and the optimiser did not converge.
    """
    errors = build_structures(tuple(panel.regions)).by_name[solution.spec.errors]
    r = unpack(solution.spec, errors, solution.theta)[2]
    if (collapsed := np.diag(r) < COLLAPSED_VARIANCE).any():
        names = ", ".join(panel.stocks["stock"].to_numpy()[collapsed])
        return f"The variance of {names} has collapsed to zero: a trend follows it exactly."
    if np.linalg.eigvalsh(r)[0] < COLLAPSED_VARIANCE:
        return "The errors' covariance matrix has collapsed to a singular one."
    return None if solution.converged else "The optimiser did not converge."
