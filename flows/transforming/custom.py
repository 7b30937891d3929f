"""Builds a workspace's own dbt models and runs its tests. These functions run in dbt's process.

They work on a copy of the build, from which only the finished tables are taken. Nothing that a model
or its hooks do can therefore change Broodline's tables.
"""

import json
import shutil
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

import duckdb

from flows.transforming.invoke import brief_reason, invoke_dbt
from flows.transforming.workspace_project import PACKAGE, find_named_files, lay_out_project
from warehouse.database import Connection, identifier, literal, writing
from warehouse.loading.dbt_files import DbtFiles
from warehouse.notices import Code, Notice, Place, Severity
from warehouse.ops import MAX_OFFENDING_ROWS
from warehouse.wording import counted
from warehouse.workspace import DBT_FOLDER

_OWN = ("--select", f"package:{PACKAGE}", "--indirect-selection", "empty")
_TESTS = ("test", "unit_test")
_REMEDY = "Correct it, and try it with `broodline dbt build`"
_HARMLESS_WARNINGS = ("UnusedResourceConfigPath", "DeprecationsSummary", "NothingToDo")


@dataclass(frozen=True)
class Request:
    """The build, a folder for dbt's cache, and the workspace's dbt files."""

    database: Path
    scratch: Path
    files: DbtFiles


@dataclass(frozen=True, kw_only=True)
class Report:
    """The tables that are now in `custom`, the tests as rows of `ops.checks`, and what went wrong."""

    tables: list[str] = field(default_factory=list)
    tests: list[dict[str, object]] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)


def build_custom(request: Request) -> Report:
    """Build every model that can be built, copy them into the build's `custom`, and run the tests.

    A failed test keeps no model from being built.
    """
    manifest, accepted, notices = _parse(request.scratch, tuple(request.files.items()))
    if not accepted:
        return Report(notices=list(notices))
    # Another process may have laid out other files since this one parsed these.
    lay_out_project(request.scratch / PACKAGE, accepted)
    copy = request.database.parent / "custom" / request.database.name
    copy.parent.mkdir(exist_ok=True)
    shutil.copyfile(request.database, copy)

    def run(*arguments: str) -> list[Any]:
        # A manifest cannot serve two runs if it has ephemeral models, so dbt reads its own cache.
        outcome = _invoke(request.scratch, [*arguments, *_OWN], copy.parent)
        if outcome.exception:
            raise RuntimeError(brief_reason(outcome.exception))
        return [one for one in outcome.result or () if one.node.package_name == PACKAGE]

    built = run("build", "--exclude-resource-type", *_TESTS, "exposure")
    has_tests = any(
        node.package_name == PACKAGE and node.resource_type in _TESTS
        for node in (*manifest.nodes.values(), *manifest.unit_tests.values())
    )
    tested = run("test") if has_tests else []
    report = Report(notices=list(notices))
    with writing(copy) as connection:
        connection.execute(f"attach {literal(request.database)} as build")
        failed = {one.node.unique_id for one in built if not _take(connection, one, report)}
        connection.execute("checkpoint build; detach build")
        for result in tested:
            if failed.isdisjoint(result.node.depends_on.nodes):
                _add_test(connection, result, manifest, report)
    return report


def _invoke(scratch: Path, arguments: Sequence[str], beside: Path, **how: Any) -> Any:
    project, cache = scratch / PACKAGE, scratch / f"{PACKAGE}_cache"
    return invoke_dbt(arguments, beside=beside, scratch=cache, project=project, **how)


@lru_cache(maxsize=1)
def _parse(
    scratch: Path, given: tuple[tuple[str, bytes], ...]
) -> tuple[Any, DbtFiles, list[Notice]]:
    """Return the manifest of the files that dbt accepts, those files, and any failures and warnings.

    dbt stops at its first error, so the file at fault is taken out and it is asked again.
    """
    files, failures = dict(given), list[Notice]()
    while files:
        project, events = lay_out_project(scratch / PACKAGE, files), list[Any]()
        # Only a whole parse gives every warning.
        outcome = _invoke(scratch, ["parse", "--no-partial-parse"], project, on_event=events.append)
        # Listing the models is what finds those that depend on each other in a circle.
        manifest = outcome.result
        error = outcome.exception or _invoke(scratch, ["ls"], project, manifest=manifest).exception
        if not error:
            return manifest, files, [*failures, *_describe_warnings(events, files)]
        for name in find_named_files(str(error), files) or list(files):
            del files[name]
            failures.append(_failure(name, f"is left out. {brief_reason(error)}"))
    return None, {}, failures


def _describe_warnings(events: Sequence[Any], files: DbtFiles) -> Iterator[Notice]:
    """Yield dbt's warnings from parsing, such as that a test names no model and so will not run."""
    for info in (event.info for event in events):
        if info.level == "warn" and info.name not in _HARMLESS_WARNINGS:
            name = next(iter(find_named_files(info.msg, files)), "")
            text = brief_reason(info.msg.replace("[WARNING]:", ""))
            yield Notice(Code.FAILED_DBT, text, place=_place(name))


def _place(name: str) -> Place:
    return Place(f"{DBT_FOLDER}/{name}".replace("\\", "/"))


def _failure(name: str, text: str, severity: Severity = Severity.FAILURE) -> Notice:
    return Notice(Code.FAILED_DBT, text, _REMEDY, severity, _place(name))


def _take(connection: Connection, result: Any, report: Report) -> bool:
    """Copy a built model into the attached build as a described table. Return whether it was built."""
    node = result.node
    name, table = f"custom.{node.alias}", f"custom.{identifier(node.alias)}"
    reason = "A model that it depends on failed" if result.status == "skipped" else result.message
    if result.status == "success":
        try:
            connection.execute("create schema if not exists build.custom")
            connection.execute(f"create table build.{table} as from {table}")
        except duckdb.Error as error:
            reason = str(error).partition("\n\nLINE")[0]
        else:
            _describe(connection, f"build.{table}", node)
            report.tables.append(name)
            return True
    text = f"{name} is not published. {brief_reason(reason)}"
    report.notices.append(_failure(node.original_file_path, text))
    return False


def _describe(connection: Connection, table: str, node: Any) -> None:
    """Store a model's descriptions as the comments of its table and columns."""
    if node.description:
        connection.execute(f"comment on table {table} is {literal(node.description)}")
    described = {name.lower(): column.description for name, column in node.columns.items()}
    for name in connection.sql(f"from {table}").columns:
        if text := described.get(name.lower()):
            connection.execute(f"comment on column {table}.{identifier(name)} is {literal(text)}")


def _add_test(connection: Connection, result: Any, manifest: Any, report: Report) -> None:
    """Add a test's verdict to the report, with a notice and the first failing rows if it did not pass."""
    node, message, rows = result.node, None, "[]"
    parents = (manifest.nodes.get(one) or manifest.sources[one] for one in node.depends_on.nodes)
    tables = ", ".join(f"{one.schema}.{one.identifier}" for one in parents)
    if result.status != "pass":
        has_rows = result.status in ("fail", "warn") and node.resource_type == "test"
        found = f"It found {counted(result.failures, 'row')}" if has_rows else result.message
        severity = Severity.WARNING if result.status == "warn" else Severity.FAILURE
        text = f"The test {node.name} failed on {tables or 'its query'}. {brief_reason(found)}"
        notice = _failure(node.original_file_path, text, severity)
        report.notices.append(notice)
        message = str(notice)
        if has_rows:
            failing = connection.sql(node.compiled_code).limit(MAX_OFFENDING_ROWS)
            records = [dict(zip(failing.columns, row, strict=True)) for row in failing.fetchall()]
            rows = json.dumps(records, default=str, ensure_ascii=False)
    report.tests.append(
        {
            "check_name": node.name,
            "table_name": tables,
            "severity": "warning",
            "passed": message is None,
            "n_failed": result.failures or 0,
            "message": message,
            "offending_rows": rows,
        }
    )
