"""Analyses one hatchery."""

import numpy as np
import pandas as pd

from models_py.cwt_survival.broods import add_covariate_moments, select_tagged_broods
from models_py.cwt_survival.candidates import fit_candidates
from models_py.cwt_survival.comparisons import group_candidates, report_comparison
from models_py.cwt_survival.effects import Hatchery, build_hatchery_series, judge_covariates
from models_py.cwt_survival.options import Options
from models_py.cwt_survival.pooled import DOUBTED
from models_py.effects import report_effects, summarise_effect_verdicts
from models_py.interface import Skipped, check_arguments, look_up_covariate
from models_py.result import Result
from models_py.wording import format_count, format_number, get_stock_name, join_sentences


def fit(
    data: pd.DataFrame, covariates: pd.DataFrame | None = None, options: Options | None = None
) -> Result:
    """Regress one hatchery's tag recoveries on covariates, and test each against chance.

    Args:
        data: One row per brood year, or per brood year and age. It needs `brood_year`, `released`
            and `recovered`, which is blank where unknown. Optional: `age`, which is blank for a
            brood's total; `in_age_range`, false for an age outside the stock's range;
            `ocean_entry_year`; `flag`, why a brood is to be left out; `stock`; and `species`.
        covariates: One row per covariate and brood year, with the columns `covariate`, `brood_year`
            and `value`.
        options: The model's `Options`. None gives the defaults.

    Returns:
        A candidate for each regression, ranked by QAICc, with its coefficients and fitted survival,
        and a verdict on each covariate.

    Raises:
        Skipped: There are too few complete broods, no tag was recovered, `ages` lies outside the
            stock's range, or the constant model cannot be fitted.
        ValueError: A required column is missing, a row is repeated, a number recovered is negative,
            or a covariate value is repeated or infinite.
    """
    check_arguments(covariates, options)
    options, result = options or Options(), Result()
    broods = select_tagged_broods(data, options, result)
    covariates = add_covariate_moments(data, covariates, options)
    candidates = list(fit_candidates(broods, covariates, options, result))
    if isinstance(why := candidates[0].outcome, str):
        raise Skipped(why)
    if options.recovered_share == "estimate":
        result.warn(
            "recovered_share is barely identified, and each beta's size moves with it. "
            "Trust the turning points."
        )
    names = options.covariate_names()
    hatchery = Hatchery(broods, {n: look_up_covariate(covariates, n, broods.years) for n in names})
    usable = [name for candidate in candidates for name in candidate.formula.covariates]
    doubted = covariates["covariate"][covariates[DOUBTED]] if DOUBTED in covariates else ()
    effects = judge_covariates(
        build_hatchery_series(hatchery, options), usable, options, doubted=frozenset(doubted)
    )
    peaked = {
        effect.covariate for effect in effects if effect.curvature and effect.curvature.is_peak
    }
    for comparison in group_candidates(candidates, options, result):
        report_comparison(result, comparison, peaked)
    mean = float(np.mean(broods.totals / broods.released)) / options.known_share
    lead = (
        f"At {get_stock_name(data, 'this hatchery')}, {options.response_name} averages "
        f"{format_number(100 * mean)}% over {format_count(len(broods.years), 'brood')}."
    )
    result.about().finding(join_sentences([lead, report_effects(result.about(), names, effects)]))
    return result


def summarise_stocks(verdicts: pd.DataFrame) -> str:
    """Return the headline for the hatcheries' separate fits: each covariate's support among them."""
    lead = f"{format_count(verdicts['fit_id'].nunique(), 'hatchery stock')} fitted singly."
    return join_sentences(
        [
            lead,
            summarise_effect_verdicts(
                verdicts, is_checked_jointly=verdicts["fit_id"].nunique() > 1
            ),
        ]
    )
