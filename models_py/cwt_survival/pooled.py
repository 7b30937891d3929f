"""The fit across hatcheries: each coefficient pooled by region and overall."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from models_py.cwt_survival.broods import add_covariate_moments, select_tagged_broods
from models_py.cwt_survival.candidates import Candidate, SurvivalFormula, fit_candidates
from models_py.cwt_survival.effects import (
    Hatchery,
    build_hatchery_series,
    build_pooled_series,
    judge_covariates,
)
from models_py.cwt_survival.likelihood import SurvivalFit, fit_by_fisher_scoring
from models_py.cwt_survival.meta_analysis import random_effects, weighted_t
from models_py.cwt_survival.options import Options
from models_py.cwt_survival.report import NO_PEAK_SHOWN
from models_py.effects import RANDOM_STREAM, Effect, report_effects
from models_py.interface import (
    Array,
    Map,
    Skipped,
    Spread,
    check_arguments,
    look_up_covariate,
    require_columns,
    split_by_stock,
    with_defaults,
)
from models_py.result import Result, Rows
from models_py.statistics import Z95, central_interval, confidence_band, report_correlations
from models_py.statistics.shape import estimate_curvature
from models_py.wording import format_count, join_sentences

DOUBTED = "is_doubted"
"""The name of a covariates column that is true where the pooled test found no support."""


@dataclass(frozen=True)
class HatcheryFit:
    """One regression at one hatchery, as an input to pooling."""

    species: str
    region: str | None
    candidate: Candidate
    fit: SurvivalFit
    hatchery: Hatchery


@dataclass(frozen=True)
class PoolingJob:
    """The input of the pooled fit, as one piece of work."""

    data: pd.DataFrame
    covariates: pd.DataFrame
    options: Options


def fit_pooled(
    data: pd.DataFrame,
    covariates: pd.DataFrame | None = None,
    options: Options | None = None,
    spread: Map = map,
) -> Result:
    """Pool each regression's coefficients over hatcheries, and test the covariates jointly.

    Args:
        data: The rows that `fit` takes, for several hatcheries. It needs `stock`, `brood_year`,
            `released` and `recovered`. Optional: `region`, to pool by region too; `age`;
            `in_age_range`; `ocean_entry_year`; and `species`.
        covariates: One row per covariate and brood year, with the columns `covariate`, `brood_year`
            and `value`. Add `stock` where the values differ by hatchery.
        options: The model's `Options`. None gives the defaults.
        spread: A function like `map` that runs the pieces of work. Pass a process pool's `map` to
            use more cores; the result is the same.

    Returns:
        A candidate for each regression, with its pooled coefficients overall and by region, and a
        verdict on each covariate.

    Raises:
        Skipped: No covariate or regime shift could be fitted at two hatcheries or more.
        ValueError: A required column is missing, a row is repeated, a number recovered is negative,
            or a covariate value is repeated or infinite.
    """
    check_arguments(covariates, options)
    options = options or Options()
    require_columns(data, "stock")
    data = with_defaults(data, species="", region=None)
    job = PoolingJob(data, add_covariate_moments(data, covariates, options), options)
    return Spread(spread)(_pool_hatcheries, [job])[0]


def prepare_covariates(
    data: pd.DataFrame, covariates: pd.DataFrame | None, options: Options
) -> pd.DataFrame:
    """Return the covariates with what each hatchery's fit needs to know of the other hatcheries.

    That is a common `mean` and `sd`, and `is_doubted`, for which it fits every hatchery and runs
    the pooled test. Each hatchery's test has a 5% chance of a false finding, so among several there
    would often be one. Its fit therefore doubts any covariate that the pooled test tried and did
    not support.
    """
    covariates = add_covariate_moments(data, covariates, options)
    fits_by_formula = _fit_hatcheries(
        with_defaults(data, species="", region=None), covariates, options
    )
    effects = (
        _judge_pooled(_list_hatcheries(fits_by_formula), fits_by_formula, options)
        if fits_by_formula
        else []
    )
    doubted = [effect.covariate for effect in effects if not effect.claim]
    return covariates.assign(**{DOUBTED: covariates["covariate"].isin(doubted)})


def _pool_hatcheries(job: PoolingJob) -> Result:
    """Fit every hatchery, and return the estimates and verdicts, pooled in all and by region.

    Raises Skipped if no covariate or regime shift could be fitted at two hatcheries or more.
    """
    data, covariates, options = job.data, job.covariates, job.options
    result, fits_by_formula = Result(), _fit_hatcheries(data, covariates, options)
    if not fits_by_formula:
        raise Skipped("Pooling needs a covariate or regime fitted at two hatcheries or more.")
    if len(species := sorted({m.species for group in fits_by_formula.values() for m in group})) > 1:
        result.warn(
            f"The pooled figures mix hatcheries of {' and '.join(species)}, which may respond to the "
            "ocean differently. Choose one with `species`."
        )
    years = np.unique(
        np.concatenate(
            [m.candidate.broods.entry_years for group in fits_by_formula.values() for m in group]
        )
    )
    counts = options.random().multinomial(
        len(years), np.full(len(years), 1 / len(years)), options.resamples
    )
    for formula, group in fits_by_formula.items():
        rows = result.candidate(
            formula.label, formula.spec, comparison="pooled", n_observations=len(group)
        )
        resampled = np.array(
            [
                _refit_resamples(
                    m, counts[:, np.searchsorted(years, m.candidate.broods.entry_years)]
                )
                for m in group
            ]
        )
        for region in [None, *sorted({m.region for m in group if m.region})]:
            among = [region in (None, m.region) for m in group]
            in_region = [m for m, is_in in zip(group, among, strict=True) if is_in]
            if len(in_region) > 1:
                _report_group(
                    rows.about(region=region),
                    formula,
                    group=in_region,
                    resampled=resampled[among],
                    options=options,
                )
    if len(options.covariate_names()) > 1:
        # Each brood year counts once. Where hatcheries differ, as by ocean entry, use their mean.
        by_year = covariates.pivot_table(values="value", index="brood_year", columns="covariate")
        report_correlations(
            result.about(), "covariates", by_year.reindex(columns=options.covariate_names())
        )
    _report_finding(result, fits_by_formula, options)
    result.warn(
        "Hatcheries that share an ocean are not independent replicates, so the paper's weighted t "
        "test in the tables overstates the evidence. Go by the verdicts."
    )
    return result


def _list_hatcheries(fits_by_formula: dict[SurvivalFormula, list[HatcheryFit]]) -> list[Hatchery]:
    return list({id(m.hatchery): m.hatchery for g in fits_by_formula.values() for m in g}.values())


def _judge_pooled(
    hatcheries: Sequence[Hatchery], formulas: Iterable[SurvivalFormula], options: Options
) -> list[Effect]:
    """Test the formulas' covariates on the pooled series and on the hatcheries' separate ones."""
    usable = [name for formula in formulas for name in formula.covariates]
    hatchery_series = [build_hatchery_series(one, options) for one in hatcheries]
    return judge_covariates(
        build_pooled_series(hatcheries, options), usable, options, hatchery_series=hatchery_series
    )


def _report_finding(
    result: Result, fits_by_formula: dict[SurvivalFormula, list[HatcheryFit]], options: Options
) -> None:
    """Add the verdict on each covariate, and the headline."""
    hatcheries = _list_hatcheries(fits_by_formula)
    effects = _judge_pooled(hatcheries, fits_by_formula, options)
    years = {year for one in hatcheries for year in one.broods.entry_years}
    lead = (
        f"{format_count(len(hatcheries), 'hatchery stock')} are pooled over "
        f"{format_count(len(years), 'year')} of ocean entry."
    )
    claims = report_effects(result.about(), options.covariate_names(), effects)
    result.about().finding(join_sentences([lead, claims or "No covariate was offered."]))


def _fit_hatcheries(
    data: pd.DataFrame, covariates: pd.DataFrame, options: Options
) -> dict[SurvivalFormula, list[HatcheryFit]]:
    """Fit every hatchery, and return the fits of each formula that succeeded at two or more.

    The constant model is left out, and so, without a warning, is a hatchery whose broods cannot
    support a fit.
    """
    fits_by_formula: dict[SurvivalFormula, list[HatcheryFit]] = {}
    select_covariates = split_by_stock(covariates)
    for (stock, species), rows in data.groupby(["stock", "species"]):
        stock_covariates = select_covariates(stock, species)
        region = next(iter(rows["region"].dropna()), None)
        try:
            broods = select_tagged_broods(rows, options, Result())
        except Skipped:
            continue
        values = {
            n: look_up_covariate(stock_covariates, n, broods.years)
            for n in options.covariate_names()
        }
        hatchery = Hatchery(broods, values)
        for candidate in fit_candidates(broods, stock_covariates, options, Result()):
            fit = candidate.outcome
            if (
                candidate.formula.terms
                and isinstance(fit, SurvivalFit)
                and (fit.std_errors > 0).all()
            ):
                fits_by_formula.setdefault(candidate.formula, []).append(
                    HatcheryFit(
                        species=str(species),
                        region=region,
                        candidate=candidate,
                        fit=fit,
                        hatchery=hatchery,
                    )
                )
    return {formula: group for formula, group in fits_by_formula.items() if len(group) > 1}


def _refit_resamples(hatchery_fit: HatcheryFit, counts: Array) -> Array:
    """Return a hatchery's coefficients for each resample of years, or NaN where inestimable.

    `counts` says how often each brood's year was drawn. All hatcheries share the draws.
    """
    candidate, fit = hatchery_fit.candidate, hatchery_fit.fit
    design, broods = candidate.formula.design(candidate.z), candidate.broods
    refitted = fit_by_fisher_scoring(
        design,
        recovered=counts * broods.totals,
        released=counts * broods.released,
        share=fit.share,
        start=fit.coefficients,
    )
    kinds = np.unique(design, axis=0, return_inverse=True)[1]
    distinct = (counts @ (kinds[:, None] == np.arange(kinds.max() + 1)) > 0).sum(axis=1)
    return np.where(distinct[:, None] >= design.shape[1], refitted, np.nan)


def _report_group(
    rows: Rows,
    formula: SurvivalFormula,
    group: Sequence[HatcheryFit],
    resampled: Array,
    options: Options,
) -> None:
    """Add the pooled estimates of each of the formula's coefficients, for one group of hatcheries.

    `resampled` has the coefficients refitted to resampled years, as hatchery by resample by
    coefficient. The mean optimum of a quadratic is added too.
    """
    rows.estimate("n_hatcheries", float(len(group)))
    for position, term in enumerate(formula.terms, 1):
        estimates = np.array([m.fit.coefficients[position] for m in group])
        variances = np.array([m.fit.covariance[position, position] for m in group])
        pooled = weighted_t(estimates, variances)
        rows.estimate(
            term,
            **pooled,
            flag=f"significant at {options.alpha:g}" if pooled["p_value"] < options.alpha else None,
        )
        for name, columns in random_effects(estimates, variances).items():
            rows.estimate(f"{term}_{name}", **columns)
        drawn = resampled[:, :, position]
        weights = np.isfinite(drawn) / variances[:, None]
        some = weights.any(axis=0)
        if some.any():
            means = np.nansum(drawn * weights, axis=0)[some] / weights.sum(axis=0)[some]
            rows.estimate(
                f"{term}_years_resampled",
                pooled["estimate"],
                means.std(),
                **central_interval(means),
            )
    _report_mean_optimum(rows, formula, group, options)


def _report_mean_optimum(
    rows: Rows, formula: SurvivalFormula, group: Sequence[HatcheryFit], options: Options
) -> None:
    """Add the mean of the hatcheries' optima, as in the paper, if there are at least two.

    The hatcheries' errors are correlated, so its interval also spans that of the pooled yearly
    series. It has no interval unless that series is dome-shaped, and is flagged unless that series
    shows a peak.
    """
    turns = (m.candidate.turning_point() for m in group)
    optima = np.array([turn.estimate for turn in turns if turn and turn.is_optimum])
    if len(optima) < 2:
        return
    mean, std_error = optima.mean(), optima.std(ddof=1) / np.sqrt(len(optima))
    series = build_pooled_series([m.hatchery for m in group], options)
    curvature = estimate_curvature(series, formula.covariates[0], options.random(RANDOM_STREAM))
    ends = {}
    if curvature and curvature.is_dome:
        paper_band = confidence_band(mean, std_error, len(optima) - 1)
        lower = min(paper_band["lower"], curvature.turning_point.lower)
        upper = max(paper_band["upper"], curvature.turning_point.upper)
        ends = {"std_error": (upper - lower) / (2 * Z95), "lower": lower, "upper": upper}
    rows.estimate(
        "mean_optimum",
        mean,
        **ends,
        flag=None if curvature and curvature.is_peak else NO_PEAK_SHOWN,
    )
    rows.estimate("n_optima", float(len(optima)))
