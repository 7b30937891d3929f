"""Runs the suites, and words what they find."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import great_expectations as gx
import pandas as pd
from great_expectations.data_context.types.base import (
    DataContextConfig,
    InMemoryStoreBackendDefaults,
    ProgressBarsConfig,
)

from expectations.suites import SUITES, Check, Suite
from warehouse.database import Connection
from warehouse.wording import counted

ROWS_KEPT = 100


@dataclass(frozen=True)
class Verdict:
    """A row of `ops.checks`."""

    check_name: str
    table_name: str
    severity: str
    passed: bool
    n_failed: int = 0
    message: str | None = None
    offending_rows: str = "[]"
    stocks: Sequence[dict[str, Any]] = ()
    """Its rows of `ops.flagged_stocks`."""


def check_marts(connection: Connection, suites: Sequence[Suite] = SUITES) -> list[Verdict]:
    config = DataContextConfig(
        store_backend_defaults=InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        progress_bars=ProgressBarsConfig(globally=False),
        analytics_enabled=False,
    )
    context = gx.get_context(config, mode="ephemeral")
    asset = context.data_sources.add_pandas("marts").add_dataframe_asset("rows")
    definition = asset.add_batch_definition_whole_dataframe("all")
    verdicts = []
    for suite in suites:
        query = (Path(__file__).parent / "queries" / f"{suite.name}.sql").read_text("utf-8")
        # Data frames, because Great Expectations reports false failures through duckdb-engine.
        rows = connection.execute(query).df()
        results = {}
        if len(rows):
            expected = [
                check.expectation.copy(update={"notes": check.name}) for check in suite.checks
            ]
            outcome = definition.get_batch({"dataframe": rows}).validate(
                gx.ExpectationSuite(suite.name, expected), result_format="COMPLETE"
            )
            results = {result.expectation_config.notes: result for result in outcome.results}
        verdicts += [
            _verdict(check, suite, rows, results[check.name] if len(rows) else None)
            for check in suite.checks
        ]
    return verdicts


def reading_verdict(warnings: Sequence[str]) -> Verdict:
    """What the readers warned of, set beside the other checks."""
    about = ("reading_files", "ops.file_notes", "warning")
    if not warnings:
        return Verdict(*about, passed=True)
    rows = json.dumps([{"warning": text} for text in warnings[:ROWS_KEPT]], ensure_ascii=False)
    message = f"Reading the files gave {counted(len(warnings), 'warning')}: {warnings[0]}"
    return Verdict(*about, False, len(warnings), message, rows)


def _verdict(check: Check, suite: Suite, rows: pd.DataFrame, result: Any) -> Verdict:
    about = (check.name, f"marts.{suite.table}", check.severity)
    if result is None or result.success:
        return Verdict(*about, passed=True)
    if "unexpected_index_list" not in result.result:
        raise RuntimeError(f"The check {check.name} could not run: {result.exception_info}")
    key = suite.key.split()
    offending = rows.loc[result.result["unexpected_index_list"], key + check.shows.split()]
    offending = offending.sort_values(key)
    for name in offending.select_dtypes("datetime"):
        offending[name] = offending[name].dt.strftime("%Y-%m-%d")
    kept = offending.head(ROWS_KEPT).to_json(orient="records", force_ascii=False)
    example = _example(json.loads(kept)[0], key)
    message = (
        f"{check.problem} ({counted(len(offending), 'row')}; the first: {example}). {check.remedy}."
    )
    stocks = _by_stock(check, offending, key) if "stock" in key else []
    return Verdict(*about, False, len(offending), message, kept, stocks)


def _by_stock(check: Check, offending: pd.DataFrame, key: list[str]) -> list[dict[str, Any]]:
    groups = offending.groupby(["stock", "species"])
    latest = offending.assign(n_failed=groups["stock"].transform("size")).loc[groups.tail(1).index]
    flagged = []
    for row in json.loads(latest.to_json(orient="records")):
        own = {name: row.pop(name) for name in ("stock", "species", "n_failed")}
        count = f"{own['n_failed']:,} rows; the latest: " if own["n_failed"] > 1 else ""
        message = f"{check.problem} ({count}{_example(row, key)})."
        flagged.append(own | {"check_name": check.name, "message": message})
    return flagged


def _example(row: dict[str, Any], key: list[str]) -> str:
    return ", ".join(
        _shown(value) if name in key else f"{name} {_shown(value)}" for name, value in row.items()
    )


def _shown(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return "blank" if value is None else str(value)
