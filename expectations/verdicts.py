"""Runs the data checks, and writes a message for each one that fails."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from expectations.checks import Check, CheckSeverity, Suite
from expectations.suites import SUITES
from expectations.validator import Validator, describe_exception
from warehouse.database import Connection
from warehouse.ops import MAX_OFFENDING_ROWS
from warehouse.wording import counted

READING_CHECK = "reading_files"


@dataclass(frozen=True, kw_only=True)
class FlaggedStock:
    """A stock whose rows failed a check. It is a row of `ops.flagged_stocks`."""

    check_name: str
    stock: str
    species: str
    n_failed: int
    message: str


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """The outcome of one check. All fields but `stocks` are columns of `ops.checks`."""

    check_name: str
    table_name: str
    severity: CheckSeverity
    passed: bool
    n_failed: int = 0
    message: str | None = None
    offending_rows: str = "[]"
    """The first MAX_OFFENDING_ROWS rows that failed, as a JSON array of objects."""
    stocks: Sequence[FlaggedStock] = ()


def check_marts(
    connection: Connection, suites: Sequence[Suite] = SUITES, validator: Validator | None = None
) -> list[Verdict]:
    """Run the suites on the marts, and return one verdict per check. A query with no rows passes.

    A failed check is only reported, even a blocking one. Raises RuntimeError if a check could not run.
    """
    validator, verdicts = validator or Validator(), []
    for suite in suites:
        query = (Path(__file__).parent / "queries" / f"{suite.name}.sql").read_text("utf-8")
        rows, table = connection.execute(query).df(), f"marts.{suite.table}"
        results = validator.validate(
            suite.name,
            {check.name: check.expectation for check in suite.checks},
            rows if len(rows) else None,
            {"table": table, "query": query},
        )
        for check in suite.checks:
            result = results.get(check.name)
            if result is None or result.success:
                verdicts.append(
                    Verdict(
                        check_name=check.name,
                        table_name=table,
                        severity=check.severity,
                        passed=True,
                    )
                )
            elif reason := describe_exception(result):
                raise RuntimeError(f"The check {check.name} could not run: {reason}")
            else:
                failing = rows.loc[result.result["unexpected_index_list"]]
                verdicts.append(build_failed_verdict(check, table, failing, list(suite.key)))
    return verdicts


def build_reading_verdict(warnings: Sequence[str]) -> Verdict:
    """Return the warnings from reading the input files as the verdict of a check, `reading_files`.

    It passes if there are no warnings, and it never blocks a release.
    """
    verdict = Verdict(
        check_name=READING_CHECK,
        table_name="ops.file_notes",
        severity=CheckSeverity.WARNING,
        passed=True,
    )
    if not warnings:
        return verdict
    rows = [{"warning": text} for text in warnings[:MAX_OFFENDING_ROWS]]
    return replace(
        verdict,
        passed=False,
        n_failed=len(warnings),
        message=f"Reading the files gave {counted(len(warnings), 'warning')}: {warnings[0]}",
        offending_rows=json.dumps(rows, ensure_ascii=False),
    )


def build_failed_verdict(
    check: Check, table: str, failing: pd.DataFrame, key: list[str]
) -> Verdict:
    """Return the verdict of a check that these rows have failed. `key` has the columns that name a row."""
    offending = failing[[*key, *check.shown_columns]].sort_values(key, kind="stable")
    for name in offending.select_dtypes("datetime"):
        offending[name] = offending[name].dt.strftime("%Y-%m-%d")
    rows_json = offending.head(MAX_OFFENDING_ROWS).to_json(orient="records", force_ascii=False)
    example = _describe_row(json.loads(rows_json)[0], key)
    message = (
        f"{check.problem} ({counted(len(offending), 'row')}; the first: {example}). {check.remedy}."
    )
    return Verdict(
        check_name=check.name,
        table_name=table,
        severity=check.severity,
        passed=False,
        n_failed=len(offending),
        message=message,
        offending_rows=rows_json,
        stocks=_flag_stocks(check, offending, key) if {"stock", "species"} <= set(key) else [],
    )


def _flag_stocks(check: Check, offending: pd.DataFrame, key: list[str]) -> list[FlaggedStock]:
    """Return one record per stock that has failing rows, with a message that quotes its last one."""
    groups = offending.groupby(["stock", "species"])
    latest = offending.assign(n_failed=groups["stock"].transform("size")).loc[groups.tail(1).index]
    flagged = []
    for row in json.loads(latest.to_json(orient="records")):
        stock, species, n_failed = row.pop("stock"), row.pop("species"), row.pop("n_failed")
        count = f"{n_failed:,} rows; the latest: " if n_failed > 1 else ""
        message = f"{check.problem} ({count}{_describe_row(row, key)})."
        flagged.append(
            FlaggedStock(
                check_name=check.name,
                stock=stock,
                species=species,
                n_failed=n_failed,
                message=message,
            )
        )
    return flagged


def _describe_row(row: Mapping[str, object], key: list[str]) -> str:
    """Return a row as text, such as "2001, spawners 1". Key columns appear without their names."""
    return ", ".join(
        _format_value(value) if name in key else f"{name.replace('_', ' ')} {_format_value(value)}"
        for name, value in row.items()
    )


def _format_value(value: object) -> str:
    """Format a value for a message: a float to four digits or as a whole number, and None as "blank"."""
    if isinstance(value, float):
        return f"{value:.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "blank" if value is None else str(value)
