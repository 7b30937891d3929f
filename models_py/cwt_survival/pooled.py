"""The fit across hatcheries: each coefficient pooled by region and overall."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from models_py.cwt_survival.broods import usable_broods, with_moments
from models_py.cwt_survival.candidates import Candidate, Formula, fit_candidates
from models_py.cwt_survival.effects import Hatchery, judge, own_series, pooled_series
from models_py.cwt_survival.likelihood import Fitted, score_batch
from models_py.cwt_survival.meta_analysis import random_effects, weighted_t
from models_py.cwt_survival.options import Options
from models_py.cwt_survival.report import NO_PEAK_SHOWN
from models_py.effects import RANDOM_STREAM, Effect, report_effects
from models_py.interface import (
    Array,
    Map,
    Skipped,
    Spread,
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
"""A column of the covariates: true for one that the pooled test does not support."""


@dataclass(frozen=True)
class Member:
    species: str
    region: str | None
    candidate: Candidate
    fit: Fitted
    hatchery: Hatchery


def fit_pooled(
    data: pd.DataFrame,
    covariates: pd.DataFrame | None = None,
    options: Options | None = None,
    spread: Map = map,
) -> Result:
    """`data` is as for `fit`, for several hatcheries, with stock and optionally region."""
    options = options or Options()
    require_columns(data, "stock")
    data = with_defaults(data, species="", region=None)
    return Spread(spread)(_pool, [(data, with_moments(data, covariates, options), options)])[0]


def prepare_covariates(
    data: pd.DataFrame, covariates: pd.DataFrame | None, options: Options
) -> pd.DataFrame:
    """Add what each hatchery's own fit needs from the others: one scale, and the pooled verdicts.

    Each hatchery's own test has a 5% chance of a false finding, so among several there would often
    be one. Its fit therefore doubts any covariate that the pooled test tried and did not support.
    """
    covariates = with_moments(data, covariates, options)
    members = _members(with_defaults(data, species="", region=None), covariates, options)
    effects = _judge_pooled(_hatcheries(members), members, options) if members else []
    doubted = [effect.covariate for effect in effects if not effect.claim]
    return covariates.assign(**{DOUBTED: covariates["covariate"].isin(doubted)})


def _pool(job: tuple[pd.DataFrame, pd.DataFrame, Options]) -> Result:
    data, covariates, options = job
    result, members = Result(), _members(data, covariates, options)
    if not members:
        raise Skipped("Pooling needs a covariate or regime fitted at two hatcheries or more.")
    if len(species := sorted({m.species for group in members.values() for m in group})) > 1:
        result.warn(
            f"The pooled figures mix hatcheries of {' and '.join(species)}, which may answer the "
            "ocean differently. Choose one with `species`."
        )
    years = np.unique(
        np.concatenate(
            [m.candidate.broods.entry_years for group in members.values() for m in group]
        )
    )
    counts = options.random().multinomial(
        len(years), np.full(len(years), 1 / len(years)), options.resamples
    )
    for formula, group in members.items():
        rows = result.candidate(
            formula.label, formula.spec, comparison="pooled", n_observations=len(group)
        )
        resampled = np.array(
            [
                _refit(m, counts[:, np.searchsorted(years, m.candidate.broods.entry_years)])
                for m in group
            ]
        )
        for region in [None, *sorted({m.region for m in group if m.region})]:
            among = [region in (None, m.region) for m in group]
            own = [m for m, is_in in zip(group, among, strict=True) if is_in]
            if len(own) > 1:
                _report_group(rows.about(region=region), formula, own, resampled[among], options)
    if len(options.covariate_names()) > 1:
        # Each brood year once. Where hatcheries differ, as by ocean entry, their mean stands.
        by_year = covariates.pivot_table(values="value", index="brood_year", columns="covariate")
        report_correlations(
            result.about(), "covariates", by_year.reindex(columns=options.covariate_names())
        )
    _report_finding(result, members, options)
    result.warn(
        "Hatcheries that share an ocean are not independent replicates, so the paper's weighted t "
        "test in the tables overstates the evidence. Go by the verdicts."
    )
    return result


def _hatcheries(members: dict[Formula, list[Member]]) -> list[Hatchery]:
    return list({id(m.hatchery): m.hatchery for g in members.values() for m in g}.values())


def _judge_pooled(
    hatcheries: Sequence[Hatchery], formulas: Iterable[Formula], options: Options
) -> list[Effect]:
    usable = [name for formula in formulas for name in formula.covariates]
    apart = [own_series(one, options) for one in hatcheries]
    return judge(pooled_series(hatcheries, options), usable, options, apart=apart)


def _report_finding(result: Result, members: dict[Formula, list[Member]], options: Options) -> None:
    hatcheries = _hatcheries(members)
    effects = _judge_pooled(hatcheries, members, options)
    years = {year for one in hatcheries for year in one.broods.entry_years}
    lead = (
        f"{format_count(len(hatcheries), 'hatchery stock')} are pooled over "
        f"{format_count(len(years), 'year')} of ocean entry."
    )
    claims = report_effects(result.about(), options.covariate_names(), effects)
    result.about().finding(join_sentences([lead, claims or "No covariate was offered."]))


def _members(
    data: pd.DataFrame, covariates: pd.DataFrame, options: Options
) -> dict[Formula, list[Member]]:
    members: dict[Formula, list[Member]] = {}
    covariates_of = split_by_stock(covariates)
    for (stock, species), rows in data.groupby(["stock", "species"]):
        own = covariates_of(stock, species)
        region = next(iter(rows["region"].dropna()), None)
        try:
            broods = usable_broods(rows, options, Result())
        except Skipped:
            continue
        values = {n: look_up_covariate(own, n, broods.years) for n in options.covariate_names()}
        hatchery = Hatchery(broods, values)
        for candidate in fit_candidates(broods, own, options, Result()):
            fit = candidate.outcome
            if candidate.formula.terms and isinstance(fit, Fitted) and (fit.std_errors > 0).all():
                members.setdefault(candidate.formula, []).append(
                    Member(str(species), region, candidate, fit, hatchery)
                )
    return {formula: group for formula, group in members.items() if len(group) > 1}


def _refit(member: Member, counts: Array) -> Array:
    """Its coefficients when each year counts as often as it was drawn. All hatcheries share the draws."""
    candidate, fit = member.candidate, member.fit
    design, broods = candidate.formula.design(candidate.z), candidate.broods
    refitted = score_batch(
        design, counts * broods.totals, counts * broods.released, fit.share, fit.coefficients
    )
    kinds = np.unique(design, axis=0, return_inverse=True)[1]
    distinct = (counts @ (kinds[:, None] == np.arange(kinds.max() + 1)) > 0).sum(axis=1)
    return np.where(distinct[:, None] >= design.shape[1], refitted, np.nan)


def _report_group(
    rows: Rows, formula: Formula, group: Sequence[Member], resampled: Array, options: Options
) -> None:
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
    rows: Rows, formula: Formula, group: Sequence[Member], options: Options
) -> None:
    """The paper's mean. Hatcheries err together, so its interval also spans that of the yearly series."""
    optima = np.array([turn[0] for m in group if (turn := m.candidate.turning_point()) and turn[2]])
    if len(optima) < 2:
        return
    mean, among = optima.mean(), optima.std(ddof=1) / np.sqrt(len(optima))
    series = pooled_series([m.hatchery for m in group], options)
    curvature = estimate_curvature(series, formula.covariates[0], options.random(RANDOM_STREAM))
    ends = {}
    if curvature and curvature.is_dome:
        papers = confidence_band(mean, among, len(optima) - 1)
        lower = min(papers["lower"], curvature.turning_point.lower)
        upper = max(papers["upper"], curvature.turning_point.upper)
        ends = {"std_error": (upper - lower) / (2 * Z95), "lower": lower, "upper": upper}
    rows.estimate(
        "mean_optimum",
        mean,
        **ends,
        flag=None if curvature and curvature.is_peak else NO_PEAK_SHOWN,
    )
    rows.estimate("n_optima", float(len(optima)))
