"""Turns tagged broods into yearly series, and tests the covariates on them against chance."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from models_py.cwt_survival.broods import TaggedBroods
from models_py.cwt_survival.options import Options
from models_py.effects import RANDOM_STREAM, Effect, judge_effects
from models_py.interface import Array
from models_py.statistics.chance import Form, Question, ResponseSeries

MIN_VARIANCE = 1e-6


@dataclass(frozen=True)
class Hatchery:
    """One hatchery's broods, with their covariates."""

    broods: TaggedBroods
    covariates: Mapping[str, Array]
    """Each covariate's value for each brood; NaN where unknown."""

    def response(self, options: Options) -> tuple[Array, Array]:
        """Return each brood's survival on the model's link scale, and the variance of that value.

        The scale is stretched so that, near the mean, one unit is a factor of e in survival.
        """
        totals, released = self.broods.totals, self.broods.released
        overall = totals.sum() / released.sum()
        # Half a fish keeps a brood with no recoveries finite, and pulls it towards the mean.
        rates = (totals + 0.5) / (released + 0.5 / overall)
        # A brood that was lost outright would otherwise swamp the variation among the rest.
        rates = np.where(totals > 0, rates, np.maximum(rates, rates[totals > 0].min()))
        hazards = -np.log(np.minimum(rates / options.known_share, 0.99))
        values = -np.log(hazards) * hazards.mean()
        sampling = 1 / (released * overall + 0.5)
        weights = 1 / (sampling + np.median(sampling) + values.var())
        squares = (values - np.average(values, weights=weights)) ** 2
        between_broods = max(np.average(squares - sampling, weights=weights**2), MIN_VARIANCE)
        return values, between_broods + sampling


def build_hatchery_series(hatchery: Hatchery, options: Options) -> ResponseSeries:
    """Return one hatchery's survival by brood year, ready for the test against chance."""
    values, variances = hatchery.response(options)
    return ResponseSeries(
        years=hatchery.broods.years,
        values=values,
        baseline=np.ones((len(values), 1)),
        covariates=hatchery.covariates,
        noise_scale=np.sqrt(variances),
    )


def build_pooled_series(hatcheries: Sequence[Hatchery], options: Options) -> ResponseSeries:
    """Return the hatcheries' common survival, with one value per year of ocean entry.

    Hatcheries that share an ocean are a single replicate.
    """
    years, year = np.unique(
        np.concatenate([one.broods.entry_years for one in hatcheries]), return_inverse=True
    )
    hatchery = np.concatenate(
        [np.full(len(one.broods.years), i) for i, one in enumerate(hatcheries)]
    )
    values, variances = np.hstack([one.response(options) for one in hatcheries])
    weights = 1 / variances
    effects, residuals = _year_effects(values, weights, hatchery, year)
    # A year's value has the error that all hatcheries share, plus the mean of their separate noise.
    degrees = max(len(values) - len(years) - len(hatcheries) + 1, 1)
    unshared = (weights @ residuals**2 / degrees) / np.bincount(year, weights)
    shared = max(effects.var() - unshared.mean(), effects.var() / 10, MIN_VARIANCE)
    covariates = {
        name: _year_effects(
            np.concatenate([one.covariates[name] for one in hatcheries]), weights, hatchery, year
        )[0]
        for name in options.covariate_names()
    }
    return ResponseSeries(
        years=years,
        values=effects,
        baseline=np.ones((len(years), 1)),
        covariates=covariates,
        noise_scale=np.sqrt(shared + unshared),
    )


def _year_effects(
    values: Array, weights: Array, hatchery: Array, year: Array
) -> tuple[Array, Array]:
    """Return each year's weighted mean after removing each hatchery's level, and the residuals.

    Otherwise a good hatchery that began to report would look like a run of good years. `hatchery`
    and `year` give each value's hatchery and year as positions. A year with no known value gets
    NaN.
    """
    known, effects = np.isfinite(values), np.full(year.max() + 1, np.nan)
    if not known.any():
        return effects, values
    values, weights, hatchery, year = (each[known] for each in (values, weights, hatchery, year))
    present = np.unique(year)
    columns = np.column_stack([year[:, None] == present, values])
    members = (np.unique(hatchery)[:, None] == hatchery) * weights
    columns -= (members > 0).T @ (members @ columns / members.sum(axis=1, keepdims=True))
    weighted = columns * np.sqrt(weights / weights.max())[:, None]
    fitted = np.linalg.lstsq(weighted[:, :-1], weighted[:, -1], rcond=1e-9)[0]
    effects[present] = fitted
    effects += np.mean(values - effects[year])
    return effects, columns[:, -1] - columns[:, :-1] @ fitted


def judge_covariates(
    series: ResponseSeries,
    usable: Sequence[str],
    options: Options,
    *,
    hatchery_series: Sequence[ResponseSeries] = (),
    doubted: frozenset[str] = frozenset(),
) -> list[Effect]:
    """Test against chance every form and pair of the `usable` covariates that the options list.

    Returns one effect per covariate that could be tested. `hatchery_series` are the separate
    hatcheries' series. They reveal an effect that differs among hatcheries, and so cancels in the
    pooled `series`. `doubted` covariates need far stronger evidence: see `Question`.
    """
    forms = [
        Form(name, is_curved=form == "quadratic")
        for name in options.covariates
        for form in options.forms
    ]
    for first, second in options.pairs:
        forms += [Form(first), Form(second), Form(first, beside=second), Form(second, beside=first)]
    forms = [f for f in dict.fromkeys(forms) if {f.covariate, f.beside} <= {*usable, None}]
    questions = [
        Question([series], forms, doubted),
        Question(hatchery_series, [f for f in forms if not f.is_curved]),
    ]
    named = [(options.response_name, question) for question in questions]
    strongest: dict[str, Effect] = {}
    for effect in judge_effects(named, options.random(RANDOM_STREAM)):
        common = strongest.get(effect.covariate)
        if not common or (effect.claim and not common.claim):
            strongest[effect.covariate] = effect
    return list(strongest.values())
