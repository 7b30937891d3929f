"""What every analysis shows around its model's own view: its state, its caveats, its sources."""

import importlib
import json
import re
from collections import defaultdict
from collections.abc import Iterator

import pandas as pd

from reports.blocks import Block, Table, Text
from reports.results import Results, frame, named
from warehouse.database import Connection
from warehouse.wording import counted, listed

CAVEATS_SHOWN = 6
NO_FINDINGS = (
    "An earlier version of Broodline built this release, and stored no headline. Its figures "
    "follow. The next refresh adds the headline."
)


def analyses(connection: Connection) -> pd.DataFrame:
    return frame(
        connection, "select analysis, model from results.fits group by all order by min(rowid)"
    )


def _model_view(results: Results, name: str) -> list[Block]:
    module = importlib.import_module(f"reports.views.{results.fits['model'].iloc[0]}")
    return list(getattr(module, name)(results)) if hasattr(module, name) else []


def _findings(results: Results, **wanted: object) -> Iterator[Block]:
    """The stored headlines. The views print these, and compose none of their own."""
    stored = results.rows("verdicts", subject=["finding", "summary"], **wanted)
    yield from (Text(detail, "finding") for detail in stored.sort_values("subject")["detail"])
    if results.rows("verdicts", subject="finding").empty:
        yield Text(NO_FINDINGS, "finding")


def _effects(results: Results, **wanted: object) -> Iterator[Block]:
    if len(effects := results.rows("verdicts", subject="effect", **wanted)):
        yield Text("\n".join(effects["detail"]))


def _not_fitted(fit: pd.Series) -> Text:
    if fit["status"] == "failed":
        return Text(f"This fit failed, so it has no current results. {fit['message']}", "problem")
    return Text(f"Not fitted. {fit['message']}", "caveat")


def _lines(message: object) -> list[str]:
    return message.splitlines() if isinstance(message, str) else []


def _diagnostics(results: Results) -> Iterator[Block]:
    if len(rows := results.rows("diagnostics", term=None)):
        shown = rows[["candidate", "statistic", "value"]]
        yield Table("Tests of the residuals", shown, is_folded=True)


def _sources(results: Results) -> Iterator[Block]:
    yield Table("The files that this rests on", results.files(), is_folded=True)
    settings = frame(
        results.connection,
        "select setting, value from settings.analyses where analysis = ?",
        results.analysis,
    )
    options = [
        (key, json.dumps(value, ensure_ascii=False)) for key, value in results.options.items()
    ]
    rows = pd.concat([pd.DataFrame(options, columns=["setting", "value"]), settings])
    yield Table("The settings that this rests on", rows, is_folded=True)


def stock_blocks(results: Results) -> Iterator[Block]:
    """One stock's own fit."""
    fit = results.fits.iloc[0]
    if fit["status"] != "ok":
        yield _not_fitted(fit)
        if details := results.rows("verdicts")["detail"].tolist():
            yield Text("\n".join(details))
        return
    yield from _findings(results)
    yield from (Text(line, "caveat") for line in _lines(fit["message"]))
    yield from _effects(results)
    yield from _model_view(results, "for_stock")
    yield from _diagnostics(results)
    yield Text(f"Fitted {fit['fitted_at']:%Y-%m-%d %H:%M} UTC, as fit {fit['fit_id']}.", "caption")
    yield from _sources(results)


def analysis_blocks(results: Results) -> Iterator[Block]:
    fits = results.fits
    whole, own = fits[fits["stock"].isna()], fits[fits["stock"].notna()]
    if whole.empty and len(own) == 1:
        stock, species = own.iloc[0][["stock", "species"]]
        yield from stock_blocks(Results(results.connection, results.analysis, stock, species))
        return
    caveats: list[Block] = []
    for _, fit in whole.iterrows():
        is_ok = fit["status"] == "ok"
        caveats += (
            [Text(line, "caveat") for line in _lines(fit["message"])]
            if is_ok
            else [_not_fitted(fit)]
        )
    caveats += _stock_caveats(named(own))
    is_fitted = bool((fits["status"] == "ok").any())
    if is_fitted:
        yield from _findings(results, stock=None)
    yield from caveats
    if is_fitted:
        yield from _effects(results, stock=None)
        yield from _model_view(results, "for_analysis")
    if len(own):
        shown = own[["stock", "species", "status", "message", "fitted_at"]]
        yield Table("Each stock's fit", shown.sort_values("status"), is_folded=is_fitted)
    yield from _sources(results)


def _stock_caveats(fits: pd.DataFrame) -> Iterator[Block]:
    for status, style in (("failed", "problem"), ("skipped", "caveat")):
        if len(some := fits[fits["status"] == status]):
            names, why = some["name"].tolist(), some["message"].iloc[0]
            text = f"{counted(len(some), 'stock')} {status}: {listed(names, 5)}.\n{names[0]}: {why}"
            yield Text(text, style)  # type: ignore[arg-type]
    # Warnings that differ only in their figures are one kind.
    kinds = defaultdict(list)
    for stock, message in fits.loc[fits["status"] == "ok", ["name", "message"]].to_numpy():
        for line in _lines(message):
            kinds[re.sub(r"[\d.,\s-]+", " ", line)].append((stock, line))
    lines = [
        f"{stock}{' and ' + counted(len(others), 'other') if others else ''}: {line}"
        for (stock, line), *others in sorted(kinds.values(), key=len, reverse=True)[:CAVEATS_SHOWN]
    ]
    if lines:
        yield Text("\n".join(lines), "caveat")


def finding(connection: Connection, analysis: str) -> str:
    """The analysis's headline."""
    first = next(analysis_blocks(Results(connection, analysis)))
    return first.text if isinstance(first, Text) else ""
