"""The test against chance that every model with covariates uses.

Each form of each covariate gets a likelihood ratio, under noise that may be autocorrelated. The
largest is compared with the largest on surrogate responses that have the same noise and no effect
(the max-T method of Westfall and Young). So when nothing matters, the chance that any covariate is
supported is at most `SIGNIFICANCE_LEVEL`, however many were tried. A covariate that passes joins the
model, and the others are tested again beside it.

A slow drift in the response cannot be told from a trend, and any trending covariate would fit it.
So a covariate must also pass by itself beside a straight line in time.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from models_py.interface import Array
from models_py.statistics.noise import (
    NoisyRegression,
    draw_innovations,
    drop_dependent_columns,
)
from models_py.statistics.series import varies

SIGNIFICANCE_LEVEL = 0.05
"""The highest accepted chance of a false finding."""
P_VALUE_CUTOFF = 0.04
"""The largest P value that passes.

With few years the noise is only roughly known, and a cutoff of 0.05 gave false findings in up to
5.8% of simulated fits.
"""
SURROGATES = 999
MIN_P_VALUE = 1 / (SURROGATES + 1)
"""The smallest possible P value: that of data more extreme than every surrogate."""
MIN_DEGREES = 3
"""The residual degrees of freedom that a regression needs."""


@dataclass(frozen=True)
class Form:
    """One form of a covariate's effect: linear or quadratic, alone or beside another covariate."""

    covariate: str
    is_curved: bool = False
    beside: str | None = None
    """Another covariate that is in the model both with and without this one."""
    interacts: bool = False
    """Whether the product with `beside` is tested too."""

    def columns(self, values: Mapping[str, Array]) -> list[Array]:
        """Return the design columns that this form adds, given each covariate's values."""
        x = values[self.covariate]
        product = [x * values[self.beside]] if self.interacts and self.beside else []
        return [x, *([x**2] if self.is_curved else []), *product]


@dataclass(frozen=True)
class ResponseSeries:
    """A yearly response, and the covariates that might explain it."""

    years: Array
    values: Array
    baseline: Array
    """The columns that are in every model, such as the intercept and spawners."""
    covariates: Mapping[str, Array]
    """Each covariate's value in each year; NaN where unknown."""
    noise_scale: Array | None = None
    """Each year's relative standard deviation, where some are measured better than others."""
    step: int = 1
    """Years from a brood to the next of its line: 2 for pink salmon."""

    def regression(self, rows: Array, *columns: Array) -> NoisyRegression | None:
        """Set up the regression on the baseline and `columns`, for the years in the mask `rows`.

        Columns that depend on earlier ones are dropped. Returns None if too few degrees of freedom
        are left.
        """
        design = drop_dependent_columns(np.column_stack([self.baseline, *columns])[rows])
        if rows.sum() - design.shape[1] < MIN_DEGREES:
            return None
        scale = None if self.noise_scale is None else self.noise_scale[rows]
        return NoisyRegression(self.years[rows], design, scale, self.step)

    @cached_property
    def baseline_fit(self) -> NoisyRegression | None:
        """The regression on the baseline alone, or None if there are too few years."""
        return self.regression(np.ones(len(self.years), bool))

    def standardised(self) -> dict[str, Array]:
        """Return each covariate as z-scores. One that does not vary is all NaN."""
        return {
            name: (x - np.nanmean(x)) / np.nanstd(x, ddof=1) if varies(x) else x * np.nan
            for name, x in self.covariates.items()
        }

    def conditioned_on(self, form: Form) -> "ResponseSeries":
        """Return a copy with this form added to the baseline, on the years where it is known."""
        values = self.standardised()
        partner = [values[form.beside]] if form.interacts and form.beside else []
        baseline = np.column_stack([self.baseline, *form.columns(values), *partner])
        rows = np.isfinite(baseline).all(axis=1)
        return ResponseSeries(
            years=self.years[rows],
            values=self.values[rows],
            baseline=baseline[rows],
            covariates={name: x[rows] for name, x in self.covariates.items()},
            noise_scale=None if self.noise_scale is None else self.noise_scale[rows],
            step=self.step,
        )


@dataclass(frozen=True)
class Question:
    """A set of covariate forms to test on one or more response series.

    The size and sign of an effect may differ among the series.
    """

    series: Sequence[ResponseSeries]
    forms: Sequence[Form]
    doubted: frozenset[str] = frozenset()
    """Covariates that a test across all the stocks did not support. They pass only at `MIN_P_VALUE`."""

    def without(self, covariate: str) -> "Question":
        """Return a copy that does not test this covariate."""
        return replace(self, forms=[form for form in self.forms if form.covariate != covariate])

    def conditioned_on(self, form: Form) -> "Question":
        """Return a copy in which this form is part of the baseline, and is no longer tested."""
        series = [one.conditioned_on(form) for one in self.series]
        return replace(self.without(form.covariate), series=series)


@dataclass(frozen=True)
class Answer:
    """The test's outcome for one covariate in one question."""

    form: Form
    """The covariate's strongest form."""
    p_value: float
    """The P value, adjusted for every covariate and form that was tried."""
    passes_alone: bool
    """Whether it passed before any other covariate was in the model."""
    only_trends: bool = False
    """Whether it passed, but adds nothing to a straight line in time."""
    is_unconfirmed: bool = False
    """Whether it passed, but is among the question's `doubted`."""
    rivals: tuple[str, ...] = ()
    """Covariates that would explain the same thing about as well."""

    @property
    def is_supported(self) -> bool:
        return self.p_value <= P_VALUE_CUTOFF and not self.is_unconfirmed


def compare_with_chance(
    questions: Sequence[Question], random: np.random.Generator
) -> list[dict[str, Answer]]:
    """Test the covariates stepwise against surrogate data, and return answers by covariate.

    There is one mapping per question. A covariate that cannot be tested has no entry.

    The questions share one 5% chance of a false finding, and their noise is taken as independent.
    """
    answers: list[dict[str, Answer]] = [{} for _ in questions]
    remaining, min_p_value, is_first = list(questions), 0.0, True
    scores = [_test_statistics(question, random) for question in remaining]
    while tried := [(i, form) for i, by_form in enumerate(scores) for form in by_form]:
        table = np.array([scores[i][form] for i, form in tried])
        p_values = (table.max(axis=0) >= table[:, :1]).mean(axis=1)
        order = np.argsort(table[:, 0], kind="stable")
        for position in order:  # A covariate's strongest form comes last, so it is the one kept.
            (i, form), p_value = tried[position], max(float(p_values[position]), min_p_value)
            earlier = answers[i].get(form.covariate)
            alone = (
                p_value <= P_VALUE_CUTOFF if is_first else bool(earlier and earlier.passes_alone)
            )
            answers[i][form.covariate] = Answer(form, p_value, passes_alone=alone)
        i, best = tried[order[-1]]
        if not (winner := answers[i][best.covariate]).is_supported:
            break
        if best.covariate in remaining[i].doubted and winner.p_value > MIN_P_VALUE:
            answers[i][best.covariate] = replace(winner, passes_alone=False, is_unconfirmed=True)
            remaining[i] = remaining[i].without(best.covariate)
        elif (beside_time := _p_value_beside_time(remaining[i], best, random)) > P_VALUE_CUTOFF:
            answers[i][best.covariate] = Answer(
                best, beside_time, passes_alone=False, only_trends=True
            )
            remaining[i] = remaining[i].without(best.covariate)
        else:
            remaining[i], is_first = remaining[i].conditioned_on(best), False
        scores[i], min_p_value = _test_statistics(remaining[i], random), winner.p_value
    return [
        _add_rivals(q, by_covariate, random)
        for q, by_covariate in zip(questions, answers, strict=True)
    ]


def _p_value(question: Question, form: Form, random: np.random.Generator) -> float:
    """Return one form's P value, not adjusted for other forms, or 1 if it cannot be tested."""
    scores = _test_statistics(Question(question.series, [form]), random)
    return float(np.mean(scores[form] >= scores[form][0])) if scores else 1.0


def _p_value_beside_time(question: Question, form: Form, random: np.random.Generator) -> float:
    """Return the form's own P value, with no allowance for others, beside a straight line in time.

    It is 0 if the covariate is `year`, and 1 if the form cannot be tested.
    """
    if form.covariate == "year":
        return 0.0
    detrended = [
        replace(one, baseline=np.column_stack([one.baseline, one.years - one.years.mean()]))
        for one in question.series
    ]
    return _p_value(Question(detrended, []), form, random)


def _add_rivals(
    question: Question, answers: dict[str, Answer], random: np.random.Generator
) -> dict[str, Answer]:
    """Return the answers with each supported covariate's `rivals` filled in.

    A rival passed the test alone, and the supported covariate adds nothing beside it.
    """
    displaced = [one.form for one in answers.values() if one.passes_alone and not one.is_supported]
    supported = {name: one for name, one in answers.items() if one.is_supported}
    for rival in displaced:
        for name, one in supported.items():
            alone = replace(one.form, beside=None, interacts=False)
            if _p_value(question.conditioned_on(rival), alone, random) > P_VALUE_CUTOFF:
                supported[name] = replace(one, rivals=(*one.rivals, rival.covariate))
    return answers | supported


def _test_statistics(question: Question, random: np.random.Generator) -> dict[Form, Array]:
    """Return each testable form's statistic: first on the data, and then on each surrogate.

    The likelihood ratios are summed over the series. Their cube roots are nearly normal, and are
    standardised so that forms with more parameters gain nothing by it.
    """
    if not question.forms:
        return {}
    fits = [(one, one.baseline_fit) for one in question.series]
    usable = [(one, fit) for one, fit in fits if fit and _has_noise(one, fit)]
    if not usable:
        return {}
    innovations = draw_innovations(
        [one.years for one, _ in usable],
        [fit.residuals(one.values) for one, fit in usable],
        random,
        SURROGATES,
    )
    quantiles = random.random(SURROGATES)
    totals: dict[Form, Array] = {}
    for (one, fit), series_innovations in zip(usable, innovations, strict=True):
        responses = np.column_stack(
            [one.values, fit.surrogates(one.values, series_innovations, quantiles)]
        )
        for form, ratios in _likelihood_ratios(one, question.forms, responses).items():
            totals[form] = totals.get(form, 0) + ratios
    roots = {form: np.cbrt(total) for form, total in totals.items()}
    return {form: (root - root[1:].mean()) / root[1:].std() for form, root in roots.items()}


def _has_noise(series: ResponseSeries, fit: NoisyRegression) -> bool:
    """Return False if the baseline fits to within rounding, which leaves nothing to explain."""
    squares = fit.squares(series.values[:, None]).min()
    return bool(squares > 1e-18 * float(series.values @ series.values) + 1e-300)


def _likelihood_ratios(
    series: ResponseSeries, forms: Sequence[Form], responses: Array
) -> dict[Form, Array]:
    """Return each form's likelihood ratio statistic for each column of `responses`.

    A form is compared with the model without it, on the years where it is known. One that adds
    nothing to that model, or has too few years, gets no entry.
    """
    values, ratios = series.standardised(), {}
    groups: dict[tuple[bytes, str | None], list[Form]] = {}
    for form in forms:
        needed = [*form.columns(values), *([values[form.beside]] if form.beside else [])]
        groups.setdefault((np.isfinite(needed).all(axis=0).tobytes(), form.beside), []).append(form)
    for (known, beside), members in groups.items():
        rows = np.frombuffer(known, bool)
        without = series.baseline_fit
        if beside or not rows.all():
            without = series.regression(rows, *([values[beside]] if beside else []))
        if not without:
            continue
        squares = without.squares(responses[rows])
        deviance = without.deviances(squares).min(axis=0)
        for form in members:
            columns = without.projections @ np.column_stack(form.columns(values))[rows]
            basis, triangle = np.linalg.qr(columns)
            is_new = np.abs(np.diagonal(triangle, axis1=1, axis2=2)).min() > 1e-6
            if is_new and without.degrees - columns.shape[2] >= MIN_DEGREES:
                explained = ((basis.mT @ without.projections @ responses[rows]) ** 2).sum(axis=1)
                ratios[form] = deviance - without.deviances(squares - explained).min(axis=0)
    return ratios
