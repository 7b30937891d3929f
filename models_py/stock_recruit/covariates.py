"""Adds each covariate to the Ricker curve, and tests them all against chance."""

import numpy as np
import pandas as pd

from models_py.effects import RANDOM_STREAM, judge_ricker_effects, report_effects
from models_py.interface import Array, look_up_covariate
from models_py.result import Result
from models_py.statistics import rank, regress, standardise, varies, with_intercept
from models_py.stock_recruit.broods import SpawnerRecruitBroods
from models_py.stock_recruit.forms import fit_ricker
from models_py.stock_recruit.options import Options
from models_py.stock_recruit.report import explain_missing_points, report_estimates
from models_py.wording import format_count


def report_covariates(
    result: Result, broods: SpawnerRecruitBroods, covariates: pd.DataFrame | None, options: Options
) -> str:
    """Add each covariate's candidates and verdict, and return sentences for the headline.

    One that is constant, or known for too few broods, gets a warning instead of candidates. Returns
    "" if the options name no covariate.
    """
    tried = {}
    for name in options.covariates:
        values = look_up_covariate(covariates, name, broods.years)
        known = np.isfinite(values)
        if known.sum() < max(options.min_broods, 6):
            result.warn(
                f"{name} was not tried: it is known for only {format_count(known.sum(), 'brood')}."
            )
        elif not (varies(values[known]) and varies(broods.spawners[known])):
            result.warn(f"{name} was not tried: it, or spawners, are the same in every brood.")
        else:
            _report_covariate_candidates(
                result, name, values=values[known], broods=broods.subset(known), options=options
            )
            tried[name] = values
    effects = judge_ricker_effects(
        years=broods.years,
        spawners=broods.spawners,
        recruits=broods.recruits,
        covariates=tried,
        step=broods.step,
        random=options.random(RANDOM_STREAM),
    )
    return report_effects(result.about(), options.covariates, effects)


def _report_covariate_candidates(
    result: Result, name: str, values: Array, broods: SpawnerRecruitBroods, options: Options
) -> None:
    """Add two candidates on the same broods: the Ricker without the covariate, and with it."""
    term = f"{name}_effect" if name in ("ln_alpha", "beta", "sigma") else name
    plain = regress(with_intercept(-broods.spawners), broods.response).scores()
    curve = fit_ricker(broods, options.random(0), {term: standardise(values)})
    ranking = rank([plain["aicc"], curve.scores["aicc"]], [True, not curve.problem])
    result.candidate(
        f"ricker on broods with {name}",
        {"form": "ricker", "covariates": [], "baseline_for": name},
        comparison=f"covariate {name}",
        **plain,
        **ranking.columns_at(0),
    )
    rows = result.candidate(
        f"ricker + {name}",
        {"form": "ricker", "covariates": [name]},
        comparison=f"covariate {name}",
        converged=not curve.problem,
        message=explain_missing_points(curve),
        **curve.scores,
        **ranking.columns_at(1),
    )
    if not curve.problem:
        report_estimates(rows, curve)
