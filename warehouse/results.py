"""The `results` schema: the current fits, in long form."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum, auto
from typing import Any

from warehouse.database import Connection, identifier
from warehouse.ops import FILE_ID
from warehouse.packing import pack_table, unpack_table
from warehouse.tables import SqlTable, flag, moment, number, text, whole
from warehouse.wording import quoted, suggestion

Columns = dict[str, list[Any]]
"""A table's rows, as one list per column."""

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

FITS = SqlTable(
    "results.fits",
    "One fit of a model: to a stock, or jointly to an analysis's stocks.",
    {
        "fit_id": text("Stays the same for as long as the fit's inputs do."),
        "analysis": _FIT["analysis"],
        "model": text("The model."),
        **_STOCK,
        "status": text("`ok`, `skipped` (too little data) or `failed`."),
        "message": text("Why it was skipped or failed, or its warnings, one per line."),
        "fitted_at": moment("When it was fitted."),
        "input_hash": text(
            "The hash of its data, options, seed, the model's code and the numerical libraries' versions."
        ),
        "options": text("The model's options, defaults included, as JSON."),
    },
)

FIT_FILES = SqlTable(
    "results.fit_files",
    "A file that a fit rests on.",
    {
        "fit_id": _FIT["fit_id"],
        "file_id": FILE_ID,
    },
)

OUTPUTS = {
    "candidates": SqlTable(
        "results.candidates",
        "One model tried within a fit.",
        {
            **_FIT,
            **_STOCK,
            "candidate": text("A label for people, unique within its fit."),
            "spec": text("What the candidate is, as JSON."),
            "comparison": text("Candidates compete within one comparison, on the same data."),
            "log_likelihood": number("The log-likelihood at the estimates."),
            "n_parameters": whole("Estimated parameters, variances included."),
            "n_observations": whole("Values fitted."),
            "aic": number("Akaike's information criterion."),
            "aicc": number("AIC corrected for small samples."),
            "qaicc": number("AICc corrected for overdispersion."),
            "dic": number(
                "The deviance information criterion: mean deviance plus Spiegelhalter's pD."
            ),
            "dic_variance": number("DIC as R2jags has it: mean deviance plus half its variance."),
            "looic": number("-2 times the expected log density under PSIS leave-one-out."),
            "r_squared": number("The share of the response's variance explained."),
            "delta": number("The ranking criterion, less the best in the comparison."),
            "weight": number("The candidate's share of the evidence in its comparison."),
            "converged": flag("Whether the fit reached a proper optimum, or its chains mixed."),
            **_SELECTED,
            "message": text("What to know about this candidate."),
            **_LINE,
        },
    ),
    "estimates": SqlTable(
        "results.estimates",
        "A parameter or derived figure.",
        {
            **_OF_CANDIDATE,
            **_REGION,
            "term": text("What is estimated. Each model's page lists its terms."),
            "estimate": number("The estimate."),
            "std_error": number("Its standard error, or posterior standard deviation."),
            **_INTERVAL,
            "p_value": number("The two-sided P value, where the term is tested."),
            "flag": text("A caution, such as that the estimate sits on a bound."),
            **_LINE,
        },
    ),
    "series": SqlTable(
        "results.series",
        "A fitted value, residual, trend or forecast in a year.",
        {
            **_OF_CANDIDATE,
            "quantity": text("What the series is."),
            "year": whole("The year; the brood year in models of broods."),
            "observed": number("The observed value."),
            "estimate": number("The model's value."),
            **_INTERVAL,
            **_LINE,
        },
    ),
    "curves": SqlTable(
        "results.curves",
        "A point on a fitted curve, or an observation beside it.",
        {
            **_OF_CANDIDATE,
            **_REGION,
            "quantity": text("What is on the vertical axis."),
            "x_name": text("What is on the horizontal axis."),
            "x": number("Its value."),
            "year": whole("The year of an observation, or of a year's own curve."),
            "observed": number("The observed value; NULL on the curve."),
            "estimate": number("The curve's value; NULL for an observation."),
            **_INTERVAL,
            **_LINE,
        },
    ),
    "correlations": SqlTable(
        "results.correlations",
        "The correlation between two series.",
        {
            **_OF_CANDIDATE,
            "quantity": text("What is correlated."),
            "first_name": text("One series."),
            "second_name": text("The other."),
            "estimate": number("Pearson's correlation."),
            "p_value": number("Its two-sided P value."),
            "n_observations": whole("Years in common."),
            **_LINE,
        },
    ),
    "diagnostics": SqlTable(
        "results.diagnostics",
        "A measure of how far to trust a fit.",
        {
            **_OF_CANDIDATE,
            "term": text("The term that it concerns; NULL for the whole candidate."),
            "statistic": text("The measure."),
            "value": number("Its value."),
            **_LINE,
        },
    ),
    "draws": SqlTable(
        "results.draws",
        "One thinned posterior draw of one term.",
        {
            **_OF_CANDIDATE,
            "term": text("The term, as in `results.estimates`."),
            "chain": whole("The chain, from 1."),
            "draw": whole(
                "The draw within its chain, from 1. Terms with one number were drawn together."
            ),
            "value": number("The value drawn."),
            **_LINE,
        },
    ),
    "verdicts": SqlTable(
        "results.verdicts",
        "A conclusion in words.",
        {
            **_OF_CANDIDATE,
            "fit_id": text("The fit, in `results.fits`; NULL for a summary of an analysis's fits."),
            "subject": text("The question. `finding` is a fit's headline."),
            "verdict": text("The answer, from a short list on the model's page."),
            "year": whole("The year that it holds for, or since."),
            "detail": text("The answer as a sentence."),
            "term": text("The covariate that the question is about, if any."),
            **_LINE,
        },
    ),
}


class FitStatus(StrEnum):
    """How a fit ended. A pending fit is never stored."""

    PENDING = auto()
    OK = auto()
    SKIPPED = auto()
    FAILED = auto()


@dataclass(kw_only=True)
class Fit:
    """A row of `results.fits`, and the rows that the fit adds to the other tables."""

    fit_id: str
    analysis: str
    model: str
    stock: str | None
    species: str | None
    input_hash: str
    options: str
    status: FitStatus = FitStatus.PENDING
    message: str | None = None
    fitted_at: str | None = None
    tables: Mapping[str, Columns] = field(default_factory=dict)
    packed_draws: str | None = None
    """Its rows of `results.draws`, which over a whole coast would fill the memory as lists."""

    def set_tables(self, tables: Mapping[str, Columns]) -> None:
        """Keep a model's tables, with the draws packed."""
        self.tables = {name: columns for name, columns in tables.items() if name != "draws"}
        self.packed_draws = pack_table(tables["draws"]) if "draws" in tables else None


def with_all_columns(name: str, catalog: str = "") -> str:
    """Return SQL for a results table, with NULL in the columns that an earlier release did not have.

    `catalog` names an attached database to read it from.
    """
    table = f"{catalog}{'.' if catalog else ''}results.{identifier(name)}"
    declared = OUTPUTS[name].columns if name in OUTPUTS else {}
    added = ", ".join(f"null::varchar as {c}" for c in ("brood_line", "term") if c in declared)
    return f"(from {table} union all by name select {added} where false)" if added else table


def by_analysis(fits: Sequence[Fit]) -> dict[str, list[Fit]]:
    """Group the fits by the name of their analysis, keeping their order."""
    groups: dict[str, list[Fit]] = {}
    for fit in fits:
        groups.setdefault(fit.analysis, []).append(fit)
    return groups


def check_names(tables: Mapping[str, Columns], declared: Mapping[str, SqlTable] = OUTPUTS) -> None:
    """Raise a ValueError that names the first table or column which is not declared, if there is one."""
    for name, columns in tables.items():
        if name not in declared:
            raise ValueError(
                f"The model wrote the unknown table {quoted(name)}. {suggestion(name, declared)}"
            )
        for column in columns:
            if column not in declared[name].columns:
                raise ValueError(
                    f"The model wrote the unknown column {quoted(column)} in {declared[name].name}. "
                    + suggestion(column, declared[name].columns)
                )


def create_results(connection: Connection) -> None:
    """Create all the `results` tables empty, replacing any that are there."""
    for table in (FITS, FIT_FILES, *OUTPUTS.values()):
        table.create(connection)


def store_fits(
    connection: Connection, fits: Sequence[Fit], files: Mapping[str, Sequence[str]]
) -> None:
    """Add these fits to the `results` tables. `files` maps a fit's id to its files' ids."""
    # These rows' text is mostly repeated labels, on which trying FSST compression only takes time.
    connection.execute("set disabled_compression_methods = 'fsst'; begin")
    FITS.append(connection, map(vars, fits))
    FIT_FILES.append(
        connection, ({"fit_id": fit, "file_id": file} for fit, ids in files.items() for file in ids)
    )
    for name, table in OUTPUTS.items():
        for start in range(0, len(fits), 500):
            table.insert(connection, gather_rows(fits[start : start + 500], name))
    for fit in fits:
        if fit.packed_draws:
            draws = unpack_table(fit.packed_draws)
            labels = {name: [getattr(fit, name)] * len(draws) for name in (*_FIT, *_STOCK)}
            OUTPUTS["draws"].insert(
                connection, labels | {name: draws[name] for name in draws.column_names}
            )
    connection.execute("commit")


def store_summaries(connection: Connection, headlines: Mapping[str, str]) -> None:
    """Add each analysis's headline to `results.verdicts`. It rests on many fits, so it has no `fit_id`."""
    columns = {"analysis": list(headlines), "detail": list(headlines.values())}
    OUTPUTS["verdicts"].insert(connection, columns | {"subject": ["summary"] * len(headlines)})


def gather_rows(fits: Sequence[Fit], name: str) -> Columns:
    """Return the rows that these fits have for one table, each labelled with its fit and stock."""
    having = [fit for fit in fits if name in fit.tables]
    names = {*_FIT, *_STOCK, *(column for fit in having for column in fit.tables[name])}
    columns: Columns = {column: [] for column in names}
    for fit in having:
        rows = fit.tables[name]
        size = len(next(iter(rows.values())))
        for column in names:
            shared = getattr(fit, column) if column in _FIT or column in _STOCK else None
            columns[column] += rows.get(column) or [shared] * size
    return columns
