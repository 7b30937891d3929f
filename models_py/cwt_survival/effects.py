"""Tagged broods as yearly series for the test against chance, at one hatchery or over several."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from models_py.cwt_survival.broods import Broods
from models_py.cwt_survival.options import Options
from models_py.effects import RANDOM_STREAM, Effect, judge_effects
from models_py.interface import Array
from models_py.statistics.chance import Form, Question, ResponseSeries

MIN_VARIANCE = 1e-6


@dataclass(frozen=True)
class Hatchery:
    broods: Broods
    covariates: Mapping[str, Array]
    """Each covariate's value for each brood; NaN where unknown."""

    def response(self, options: Options) -> tuple[Array, Array]:
        """Each brood's survival on the model's own scale, and the variance of that.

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


def own_series(hatchery: Hatchery, options: Options) -> ResponseSeries:
    values, variances = hatchery.response(options)
    return ResponseSeries(
        years=hatchery.broods.years,
        values=values,
        baseline=np.ones((len(values), 1)),
        covariates=hatchery.covariates,
        noise_scale=np.sqrt(variances),
    )


def pooled_series(hatcheries: Sequence[Hatchery], options: Options) -> ResponseSeries:
    """One value per year of ocean entry, since hatcheries under one ocean are one replicate."""
    years, year = np.unique(
        np.concatenate([one.broods.entry_years for one in hatcheries]), return_inverse=True
    )
    owner = np.concatenate([np.full(len(one.broods.years), i) for i, one in enumerate(hatcheries)])
    values, variances = np.hstack([one.response(options) for one in hatcheries])
    weights = 1 / variances
    effects, residuals = _year_effects(values, weights, owner, year)
    # A year's value errs by what all hatcheries share, and by their own noise, averaged.
    spare = max(len(values) - len(years) - len(hatcheries) + 1, 1)
    own = (weights @ residuals**2 / spare) / np.bincount(year, weights)
    shared = max(effects.var() - own.mean(), effects.var() / 10, MIN_VARIANCE)
    covariates = {
        name: _year_effects(
            np.concatenate([one.covariates[name] for one in hatcheries]), weights, owner, year
        )[0]
        for name in options.covariate_names()
    }
    return ResponseSeries(
        years, effects, np.ones((len(years), 1)), covariates, np.sqrt(shared + own)
    )


def _year_effects(values: Array, weights: Array, owner: Array, year: Array) -> tuple[Array, Array]:
    """Each year's mean once the hatcheries' own levels are taken out, and the residuals.

    Otherwise a good hatchery that began to report would pass for a run of good years.
    """
    known, effects = np.isfinite(values), np.full(year.max() + 1, np.nan)
    if not known.any():
        return effects, values
    values, weights, owner, year = (each[known] for each in (values, weights, owner, year))
    present = np.unique(year)
    columns = np.column_stack([year[:, None] == present, values])
    members = (np.unique(owner)[:, None] == owner) * weights
    columns -= (members > 0).T @ (members @ columns / members.sum(axis=1, keepdims=True))
    weighted = columns * np.sqrt(weights / weights.max())[:, None]
    fitted = np.linalg.lstsq(weighted[:, :-1], weighted[:, -1], rcond=1e-9)[0]
    effects[present] = fitted
    effects += np.mean(values - effects[year])
    return effects, columns[:, -1] - columns[:, :-1] @ fitted


def judge(
    series: ResponseSeries,
    usable: Sequence[str],
    options: Options,
    *,
    apart: Sequence[ResponseSeries] = (),
    doubted: frozenset[str] = frozenset(),
) -> list[Effect]:
    """Test every form and pair of the `usable` covariates that the options ask for.

    `apart` are the hatcheries' own series. They show an effect that differs among hatcheries, and so
    cancels in the pooled `series`. `doubted` covariates need far stronger evidence: see `Question`.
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
        Question(apart, [f for f in forms if not f.is_curved]),
    ]
    named = [(options.response_name, question) for question in questions]
    strongest: dict[str, Effect] = {}
    for effect in judge_effects(named, options.random(RANDOM_STREAM)):
        common = strongest.get(effect.covariate)
        if not common or (effect.claim and not common.claim):
            strongest[effect.covariate] = effect
    return list(strongest.values())
