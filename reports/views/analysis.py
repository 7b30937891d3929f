"""The parts of a view that all models share: findings, caveats, failed fits and sources."""

import importlib
import json
import re
from collections import defaultdict
from collections.abc import Iterator

import pandas as pd

from reports.blocks import Block, TableBlock, Text, TextStyle
from reports.glossary import with_terms
from reports.labels import MODEL_TITLES
from reports.results import Results, add_display_names, query_frame
from warehouse.database import Connection
from warehouse.results import FitStatus
from warehouse.wording import counted, listed

MAX_CAVEAT_KINDS = 6
NO_FINDINGS = (
    "An earlier version of Broodline built this release, and stored no headline. Its figures "
    "follow. The next refresh adds the headline."
)


def list_analyses(connection: Connection) -> pd.DataFrame:
    """Return the name and model of each analysis in the release, in the order that they were stored."""
    return query_frame(
        connection, "select analysis, model from results.fits group by all order by min(rowid)"
    )


def _build_model_blocks(results: Results, function_name: str) -> list[Block]:
    """Call the named function of the model's view module, and return its blocks, or [] if it has none."""
    module = importlib.import_module(f"reports.views.{results.model}")
    return list(getattr(module, function_name)(results)) if hasattr(module, function_name) else []


def _build_finding_blocks(results: Results, **filters: object) -> Iterator[Block]:
    """Yield the headlines that the fit stored, or a notice if an old release has none.

    Views never compose headlines themselves.
    """
    stored = results.read("verdicts", subject=["finding", "summary"], **filters)
    yield from (
        Text(detail, TextStyle.FINDING) for detail in stored.sort_values("subject")["detail"]
    )
    if results.read("verdicts", subject="finding").empty:
        yield Text(NO_FINDINGS, TextStyle.FINDING)


def _build_effect_blocks(results: Results, **filters: object) -> Iterator[Block]:
    """Yield one paragraph with the stored verdict on each covariate, if there are any."""
    if len(effects := results.read("verdicts", subject="effect", **filters)):
        yield Text("\n".join(effects["detail"]))


def _explain_missing_fit(fit: pd.Series) -> Text:
    """Return a text block that says why a fit failed or was skipped."""
    if fit["status"] == FitStatus.FAILED:
        return Text(
            f"This fit failed, so it has no current results. {fit['message']}", TextStyle.PROBLEM
        )
    return Text(f"Not fitted. {fit['message']}", TextStyle.CAVEAT)


def _split_message(message: object) -> list[str]:
    """Return the lines of a fit's message, or [] if the message is NULL."""
    return message.splitlines() if isinstance(message, str) else []


def _build_diagnostic_blocks(results: Results) -> Iterator[Block]:
    """Yield a folded table of the diagnostics with no `term`: tests of residuals, or a sampler's counts."""
    if len(rows := results.read("diagnostics", term=None)):
        shown = rows[["candidate", "statistic", "value"]]
        is_sampled = (rows["statistic"] == "divergences").any()
        yield TableBlock(
            "Sampling" if is_sampled else "Tests of the residuals", shown, is_folded=True
        )


def _build_source_blocks(results: Results) -> Iterator[Block]:
    """Yield folded tables of the input files and the settings that the fits used."""
    yield TableBlock("The files that this rests on", results.list_files(), is_folded=True)
    settings = query_frame(
        results.connection,
        "select setting, value from settings.analyses where analysis = ?",
        results.analysis,
    )
    options = [
        (key, json.dumps(value, ensure_ascii=False)) for key, value in results.options.items()
    ]
    rows = pd.concat([pd.DataFrame(options, columns=["setting", "value"]), settings])
    yield TableBlock("The settings that this rests on", rows, is_folded=True)


def build_fit_headline(results: Results) -> Iterator[Block]:
    """Yield the findings and caveats of one stock's fit, or why it failed or was skipped."""
    if results.fits.empty:
        yield Text(
            "\n".join(results.read("verdicts", subject="stock")["detail"]), TextStyle.FINDING
        )
        if Results(results.connection, results.analysis).fits["message"].notna().any():
            text = f"It is fitted with other stocks. See the analysis {results.analysis} for its caveats."
            yield Text(text, TextStyle.CAVEAT)
    elif (fit := results.fits.iloc[0])["status"] != FitStatus.OK:
        yield _explain_missing_fit(fit)
    else:
        yield from _build_finding_blocks(results)
        if isinstance(fit["message"], str):
            yield Text(fit["message"], TextStyle.CAVEAT)


def build_fit_details(results: Results) -> Iterator[Block]:
    """Yield the charts, tables and sources of one stock's fit, or of its part in a pooled fit.

    For a fit that failed or was skipped, it yields any stored verdicts instead.
    """
    if results.fits.empty:
        yield from _build_model_blocks(results, "for_stock")
    elif (fit := results.fits.iloc[0])["status"] != FitStatus.OK:
        yield Text("\n".join(results.read("verdicts")["detail"]) or "It has no results.")
    else:
        yield from _build_effect_blocks(results)
        yield from _build_model_blocks(results, "for_stock")
        yield from _build_diagnostic_blocks(results)
        when = f"Fitted {fit['fitted_at']:%Y-%m-%d %H:%M} UTC, as fit {fit['fit_id']}."
        yield Text(when, TextStyle.CAPTION)
        yield from _build_source_blocks(results)


def build_analysis_blocks(results: Results) -> Iterator[Block]:
    """Yield the view of a whole analysis: findings, caveats, the model's charts, and sources.

    An analysis whose only fit is of one stock gets the view of that fit.
    """
    fits = results.fits
    joint_fits, stock_fits = fits[fits["stock"].isna()], fits[fits["stock"].notna()]
    if joint_fits.empty and len(stock_fits) == 1:
        stock, species = stock_fits.iloc[0][["stock", "species"]]
        own = Results(results.connection, results.analysis, stock=stock, species=species)
        yield from build_fit_headline(own)
        yield from build_fit_details(own)
        return
    caveats: list[Block] = []
    for _, fit in joint_fits.iterrows():
        is_ok = fit["status"] == FitStatus.OK
        caveats += (
            [Text(line, TextStyle.CAVEAT) for line in _split_message(fit["message"])]
            if is_ok
            else [_explain_missing_fit(fit)]
        )
    caveats += _summarise_stock_caveats(add_display_names(stock_fits))
    is_fitted = bool((fits["status"] == FitStatus.OK).any())
    if is_fitted:
        yield from _build_finding_blocks(results, stock=None)
    yield from caveats
    if is_fitted:
        yield from _build_effect_blocks(results, stock=None)
        yield from _build_model_blocks(results, "for_analysis")
    if len(stock_fits):
        shown = stock_fits[["stock", "species", "status", "message", "fitted_at"]]
        yield TableBlock("Each stock's fit", shown.sort_values("status"), is_folded=is_fitted)
    yield from _build_source_blocks(results)


def build_analysis_view(connection: Connection, analysis: str) -> Iterator[Block]:
    """Yield an analysis's title and its model's name, its blocks, and the terms that they use."""
    results = Results(connection, analysis)
    yield Text(analysis, TextStyle.TITLE)
    yield Text(MODEL_TITLES[results.model], TextStyle.CAPTION)
    yield from with_terms(build_analysis_blocks(results))


def _summarise_stock_caveats(fits: pd.DataFrame) -> Iterator[Block]:
    """Yield text that lists the failed and skipped stocks, and the other stocks' commonest warnings.

    Of the failed and of the skipped, it names up to five, and gives only the first one's reason.
    """
    for status, style in (
        (FitStatus.FAILED, TextStyle.PROBLEM),
        (FitStatus.SKIPPED, TextStyle.CAVEAT),
    ):
        if len(matching := fits[fits["status"] == status]):
            names, reason = matching["name"].tolist(), matching["message"].iloc[0]
            text = f"{counted(len(matching), 'stock')} {status}: {listed(names, 5)}.\n{names[0]}: {reason}"
            yield Text(text, style)
    # Warnings that differ only in their numbers count as the same kind.
    warnings_by_kind = defaultdict(list)
    for stock, message in fits.loc[fits["status"] == FitStatus.OK, ["name", "message"]].to_numpy():
        for line in _split_message(message):
            warnings_by_kind[re.sub(r"[\d.,\s-]+", " ", line)].append((stock, line))
    commonest = sorted(warnings_by_kind.values(), key=len, reverse=True)[:MAX_CAVEAT_KINDS]
    lines = [
        f"{stock}: {line}" + f" Similarly for {counted(len(others), 'other')}." * bool(others)
        for (stock, line), *others in commonest
    ]
    if lines:
        yield Text("\n".join(lines), TextStyle.CAVEAT)


def read_headline(connection: Connection, analysis: str) -> str:
    """Return the text that opens the analysis's view: its headline, or why it was not fitted.

    Returns "" if the view does not open with text.
    """
    first = next(build_analysis_blocks(Results(connection, analysis)))
    return first.text if isinstance(first, Text) else ""
