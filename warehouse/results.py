"""The `results` schema: the current fits, in long form."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from warehouse.database import Connection, identifier
from warehouse.ops import FILE_ID
from warehouse.tables import Table, flag, moment, number, text, whole

Columns = dict[str, list[Any]]

_FIT = {
    "fit_id": text("The fit, in `results.fits`."),
    "analysis": text("The analysis, as named in the settings."),
}
_STOCK = {
    "stock": text("The stock; NULL for what belongs to the whole analysis."),
    "species": text("The stock's species."),
}
_LINE = {
    "brood_line": text(
        "`odd` or `even` for pink salmon, and the year modulo 4 for cyclic sockeye; otherwise NULL."
    )
}
_SELECTED = {"selected": flag("Whether the candidate is the one chosen.")}
_OF_CANDIDATE = {
    **_FIT,
    "candidate": text("The candidate, in `results.candidates`; NULL for what rests on none."),
    **_SELECTED,
    "converged": flag("Whether the candidate converged."),
    **_STOCK,
}
_REGION = {"region": text("The region, for a regional figure or a stock within a joint fit.")}
_INTERVAL = {
    "lower": number("The interval's lower end. It is 95% unless the term says otherwise."),
    "upper": number("The interval's upper end; NULL where the data set none."),
}

FITS = Table("results.fits", "One unit of fitting: a stock, or a whole analysis.", {
    "fit_id": text("Stays the same for as long as the fit's inputs do."),
    "analysis": _FIT["analysis"],
    "model": text("The model."),
    **_STOCK,
    "status": text("`ok`, `skipped` (too little data) or `failed`."),
    "message": text("Why it was skipped or failed, or its warnings, one a line."),
    "fitted_at": moment("When it was fitted."),
    "input_hash": text("The hash of its data, options, seed and the model's code."),
    "options": text("The model's options, defaults included, as JSON."),
})  # fmt: skip

FIT_FILES = Table("results.fit_files", "A file that a fit rests on.", {
    "fit_id": _FIT["fit_id"], "file_id": FILE_ID,
})  # fmt: skip

OUTPUTS = {
    "candidates": Table("results.candidates", "One model tried within a fit.", {
        **_FIT, **_STOCK,
        "candidate": text("A label for people, unique within its fit."),
        "spec": text("What the candidate is, as JSON."),
        "comparison": text("Candidates compete within one comparison, on the same data."),
        "log_likelihood": number("The log-likelihood at the estimates."),
        "n_parameters": whole("Estimated parameters, variances included."),
        "n_observations": whole("Values fitted."),
        "aic": number("Akaike's information criterion."),
        "aicc": number("AIC corrected for small samples."),
        "qaicc": number("AICc corrected for overdispersion."),
        "dic": number("The deviance information criterion: mean deviance plus Spiegelhalter's pD."),
        "dic_variance": number("DIC as R2jags has it: mean deviance plus half its variance."),
        "looic": number("-2 times the expected log density under PSIS leave-one-out."),
        "r_squared": number("The share of the response's variance explained."),
        "delta": number("The ranking criterion, less the best in the comparison."),
        "weight": number("The candidate's share of the evidence in its comparison."),
        "converged": flag("Whether the fit reached a proper optimum, or its chains mixed."),
        **_SELECTED,
        "message": text("What to know about this candidate."),
        **_LINE,
    }),
    "estimates": Table("results.estimates", "A parameter or derived figure.", {
        **_OF_CANDIDATE, **_REGION,
        "term": text("What is estimated. Each model's page lists its terms."),
        "estimate": number("The estimate."),
        "std_error": number("Its standard error, or posterior standard deviation."),
        **_INTERVAL,
        "p_value": number("The two-sided P value, where the term is tested."),
        "flag": text("A caution, such as that the estimate sits on a bound."),
        **_LINE,
    }),
    "series": Table("results.series", "A fitted value, residual, trend or forecast in a year.", {
        **_OF_CANDIDATE,
        "quantity": text("What the series is."),
        "year": whole("The year; the brood year in models of broods."),
        "observed": number("The observed value."),
        "estimate": number("The model's value."),
        **_INTERVAL, **_LINE,
    }),
    "curves": Table("results.curves", "A point on a fitted curve, or an observation beside it.", {
        **_OF_CANDIDATE, **_REGION,
        "quantity": text("What is on the vertical axis."),
        "x_name": text("What is on the horizontal axis."),
        "x": number("Its value."),
        "year": whole("The year of an observation, or of a year's own curve."),
        "observed": number("The observed value; NULL on the curve."),
        "estimate": number("The curve's value; NULL for an observation."),
        **_INTERVAL, **_LINE,
    }),
    "correlations": Table("results.correlations", "The correlation between two series.", {
        **_OF_CANDIDATE,
        "quantity": text("What is correlated."),
        "first_name": text("One series."),
        "second_name": text("The other."),
        "estimate": number("Pearson's correlation."),
        "p_value": number("Its two-sided P value."),
        "n_observations": whole("Years in common."),
        **_LINE,
    }),
    "diagnostics": Table("results.diagnostics", "A measure of how far to trust a fit.", {
        **_OF_CANDIDATE,
        "term": text("The term that it concerns; NULL for the whole candidate."),
        "statistic": text("The measure."),
        "value": number("Its value."),
        **_LINE,
    }),
    "draws": Table("results.draws", "One thinned posterior draw of one term.", {
        **_OF_CANDIDATE,
        "term": text("The term, as in `results.estimates`."),
        "chain": whole("The chain, from 1."),
        "draw": whole("The draw within its chain, from 1. Terms with one number were drawn together."),
        "value": number("The value drawn."),
        **_LINE,
    }),
    "verdicts": Table("results.verdicts", "A conclusion in words.", {
        **_OF_CANDIDATE,
        "fit_id": text("The fit, in `results.fits`; NULL for a summary of an analysis's fits."),
        "subject": text("The question. `finding` is a fit's headline."),
        "verdict": text("The answer, from a short list on the model's page."),
        "year": whole("The year that it holds for, or since."),
        "detail": text("The answer as a sentence."),
        "term": text("The covariate that the question is about, if any."),
        **_LINE,
    }),
}  # fmt: skip


@dataclass
class Fit:
    fit_id: str
    analysis: str
    model: str
    stock: str | None
    species: str | None
    input_hash: str
    options: str
    status: str = "failed"
    message: str | None = None
    fitted_at: str | None = None
    tables: Mapping[str, Columns] = field(default_factory=dict)


def with_all_columns(name: str, catalog: str = "") -> str:
    """SQL for a results table, with NULL in the columns that an earlier release did not have."""
    table = f"{catalog}{'.' if catalog else ''}results.{identifier(name)}"
    declared = OUTPUTS[name].columns if name in OUTPUTS else {}
    added = ", ".join(f"null::varchar as {c}" for c in ("brood_line", "term") if c in declared)
    return f"(from {table} union all by name select {added} where false)" if added else table


def store(connection: Connection, fits: Sequence[Fit], files: Mapping[str, Sequence[str]]) -> None:
    """Write the fits, and for each fit's id the files that it rests on."""
    FITS.write(connection, map(vars, fits))
    FIT_FILES.write(
        connection, ({"fit_id": fit, "file_id": file} for fit, ids in files.items() for file in ids)
    )
    for name, table in OUTPUTS.items():
        table.create(connection)
        for start in range(0, len(fits), 500):
            table.insert(connection, gathered(fits[start : start + 500], name))


def store_summaries(connection: Connection, headlines: Mapping[str, str]) -> None:
    """Add each analysis's headline. It rests on many fits, so it has no `fit_id`."""
    columns = {"analysis": list(headlines), "detail": list(headlines.values())}
    OUTPUTS["verdicts"].insert(connection, columns | {"subject": ["summary"] * len(headlines)})


def gathered(fits: Sequence[Fit], name: str) -> Columns:
    """The fits' rows of one table, as one set of columns, each row with its fit and stock."""
    having = [fit for fit in fits if name in fit.tables]
    names = {*_FIT, *_STOCK, *(column for fit in having for column in fit.tables[name])}
    columns: Columns = {column: [] for column in names}
    for fit in having:
        own = fit.tables[name]
        size = len(next(iter(own.values())))
        for column in names:
            shared = getattr(fit, column) if column in _FIT or column in _STOCK else None
            columns[column] += own.get(column) or [shared] * size
    return columns
