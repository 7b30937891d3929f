"""Runs the checks that the settings declare under [[checks]]."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import duckdb
import great_expectations as gx
import pandas as pd

from expectations.checks import Check, CheckSeverity
from expectations.suites import SUITES
from expectations.validator import Validator, describe_exception
from expectations.verdicts import READING_CHECK, Verdict, build_failed_verdict
from warehouse.database import Connection, identifier
from warehouse.errors import SettingsError
from warehouse.names import name_key
from warehouse.settings.checks import DeclaredCheck
from warehouse.species import species_name
from warehouse.wording import as_toml, quoted, suggestion
from warehouse.workspace import SETTINGS_FILE

_ROW_LABELS = (
    *("analysis", "stock", "species", "series", "covariate", "life_stage"),
    *("candidate", "term", "brood_year", "year", "date", "age"),
)
"""The columns that name a failing row, where its table has them."""
_REMEDY = f"Correct the data, or the check in {SETTINGS_FILE}"


class _CannotRun(Exception):
    """A check names a table, column or value that the release does not have."""


def validate_checks(checks: Sequence[DeclaredCheck]) -> None:
    """Raise a `SettingsError` for the first check whose name is taken, or that Great Expectations refuses."""
    taken = {READING_CHECK, "set_aside", *(suite.name for suite in SUITES)}
    taken.update(check.name for suite in SUITES for check in suite.checks)
    for number, check in enumerate(checks, 1):
        place = f"{SETTINGS_FILE}, checks[{number}]"
        if check.name in taken:
            raise SettingsError(f"{place}.name: {quoted(check.name)} is taken. Choose another.")
        taken.add(check.name)
        _build_expectation(check, place)


def _build_expectation(
    check: DeclaredCheck, place: str = SETTINGS_FILE
) -> gx.expectations.Expectation:
    """Return the check's expectation, or raise a `SettingsError` that starts with `place`."""
    classes = {
        shape.expectation_type: shape
        for name, shape in vars(gx.expectations).items()
        if name.startswith("Expect") and name != "Expectation"
    }
    named = {shape.__name__: shape for shape in classes.values()} | classes
    if not (shape := named.get(check.expectation)):
        raise SettingsError(
            f"{place}.expectation: {quoted(check.expectation)} is not one of Great Expectations' own. "
            + suggestion(check.expectation, classes)
        )
    for name in check.arguments.keys() - shape.__fields__.keys():
        hint = suggestion(name, shape.__fields__)
        raise SettingsError(f"{place}.arguments: {quoted(name)} is unknown. {hint}")
    severity = "critical" if check.severity == "blocking" else "warning"
    try:
        return shape(**(check.arguments | {"severity": severity}))
    except Exception as error:
        reason = " ".join(re.sub(r"\(type=.*|^\d+ validation.*|__root__", "", str(error)).split())
        raise SettingsError(f"{place}.arguments: {reason.rstrip('.')}. Correct them.") from None


def run_declared_check(
    connection: Connection, check: DeclaredCheck, validator: Validator
) -> Verdict:
    """Run one check, and return its verdict. One that cannot run has failed, and its message says why.

    A check of values that finds no rows has shown nothing. It fails too, but only as a warning.
    """
    expectation, severity = _build_expectation(check), CheckSeverity(check.severity)
    failed = Verdict(check_name=check.name, table_name=check.table, severity=severity, passed=False)
    subject = f"The check {quoted(check.name)}"
    meta = {"table": check.table, "where": check.where}
    try:
        rows = _select_rows(connection, check)
    except _CannotRun as error:
        validator.validate(check.name, {check.name: expectation}, None, meta)
        return replace(failed, message=f"{subject} cannot run: {error}")
    if rows.empty and not type(expectation).__name__.startswith("ExpectTable"):
        validator.validate(check.name, {check.name: expectation}, None, meta)
        wanted = f" where {as_toml(check.where)}" if check.where else ""
        message = f"{subject} has nothing to check: {check.table} has no rows{wanted}. {_REMEDY}."
        return replace(failed, severity=CheckSeverity.WARNING, message=message)
    try:
        result = validator.validate(check.name, {check.name: expectation}, rows, meta)[check.name]
        reason = describe_exception(result)
    except gx.exceptions.GreatExpectationsError as error:
        reason = str(error)
    if reason:
        return replace(failed, message=f"{subject} cannot run: {reason.rstrip('.')}. {_REMEDY}.")
    if result.success:
        return replace(failed, passed=True)
    problem = f"{check.table} does not meet {quoted(check.name)}, {_describe_rule(check)}"
    if not (positions := result.result.get("unexpected_index_list")):
        details = result.to_json_dict()["result"]
        found = details.get("partial_unexpected_list") or details.get("observed_value")
        shown = "" if found is None else f" (found: {json.dumps(found, ensure_ascii=False)[:200]})"
        return replace(failed, message=f"{problem}{shown}. {_REMEDY}.")
    key = [name for name in _ROW_LABELS if name in rows]
    checked = [name for name in _named_columns(check.arguments) if name not in key]
    rule = Check(
        name=check.name,
        severity=severity,
        expectation=expectation,
        problem=problem,
        remedy=_REMEDY,
        shown_columns=tuple(checked if key else rows.columns),
    )
    return build_failed_verdict(rule, check.table, rows.loc[positions], key)


def _describe_rule(check: DeclaredCheck) -> str:
    """Return the expectation and its arguments on one line, such as "expect ... with { max_value = 9 }"."""
    arguments = as_toml(json.loads(json.dumps(check.arguments, default=str)))
    return f"{check.expectation} with {arguments[:200]}" if check.arguments else check.expectation


def _named_columns(arguments: Mapping[str, Any]) -> list[str]:
    """Return the columns that an expectation's arguments name."""
    names = [arguments[key] for key in ("column", "column_A", "column_B") if key in arguments]
    return list(dict.fromkeys([*names, *arguments.get("column_list", ())]))


def _select_rows(connection: Connection, check: DeclaredCheck) -> pd.DataFrame:
    """Return the rows of the check's table that match its `where`, or raise `_CannotRun`."""
    tables = {
        f"{schema}.{table}": (f"{identifier(schema)}.{identifier(table)}", dict(columns))
        for schema, table, columns in connection.execute("""
            select schema_name, table_name, list([column_name, data_type] order by column_index)
            from duckdb_columns() where database_name = current_database() and not internal
            group by all order by all""").fetchall()
    }
    if check.table not in tables:
        raise _CannotRun(f"there is no table {check.table}. {suggestion(check.table, tables)}")
    table, types = tables[check.table]
    is_about_table = "table" in check.expectation.lower() or "exist" in check.expectation.lower()
    for name in (*check.where, *([] if is_about_table else _named_columns(check.arguments))):
        if name not in types:
            hint = suggestion(name, types)
            raise _CannotRun(f"{check.table} has no column {quoted(name)}. {hint}")
    conditions, values = ["true"], []
    for name, wanted in check.where.items():
        conditions.append(f"{identifier(name)} in (select unnest(?::varchar[])::{types[name]})")
        is_text = types[name] == "VARCHAR"
        values.append(_spellings(connection, table, name, wanted) if is_text else wanted)
    try:
        return connection.execute(f"from {table} where {' and '.join(conditions)}", values).df()
    except duckdb.ConversionException as error:
        reason = str(error).partition("\n")[0].removeprefix("Conversion Error: ")
        raise _CannotRun(f"a value in `where` does not suit its column ({reason}).") from None


def _spellings(connection: Connection, table: str, column: str, wanted: Sequence[str]) -> list[str]:
    """Return the column's values that are the wanted ones, whatever their case or spacing.

    As elsewhere in the settings, a river's bare name reaches all its runs, and a species may have
    any of its names.
    """
    keys = set(map(name_key, wanted))
    if column == "stock":
        runs = connection.execute("select stock, base_stock from marts.stocks").fetchall()
        keys |= {name_key(stock) for stock, base in runs if name_key(base) in keys}
    for name in wanted if column == "species" else ():
        try:
            keys.add(species_name(name))
        except ValueError:
            continue
    present = connection.execute(f"select distinct {identifier(column)} from {table}").fetchall()
    return [value for (value,) in present if value is not None and name_key(value) in keys]
