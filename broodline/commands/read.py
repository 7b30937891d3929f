"""`broodline read`."""

import sys
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from warehouse.errors import BroodlineError
from warehouse.kinds import KINDS
from warehouse.loading.discover import discover_files
from warehouse.loading.read import read_source
from warehouse.notices import Notice
from warehouse.reading.options import merge
from warehouse.settings.load import load_settings, validate
from warehouse.settings.sources import ReadOptions, RowRules
from warehouse.wording import printable, quoted
from warehouse.workspace import Workspace


def read_rows(
    file: Path, kind: str, options: Mapping[str, Any], workspace: Workspace | None
) -> tuple[pd.DataFrame, list[Notice]]:
    """Return a file's rows and notices. `options` add to any entry for it in the workspace.

    They override the entry's keys, but tables such as `values` are merged. Raises a `Refusal` if the
    file cannot be loaded, and a `SettingsError` for an invalid option.
    """
    stated, rules = _workspace_options(file, kind, workspace)
    for key, value in options.items():
        is_table = isinstance(value, Mapping) and isinstance(stated.get(key), dict)
        stated[key] = stated[key] | value if is_table else value
    return _read(file, stated, rules, workspace)


def print_rows(
    file: Path,
    kind: str,
    *,
    tables: Mapping[str, Sequence[str] | None],
    options: Sequence[str],
    workspace: Workspace,
) -> None:
    """Print a file's rows as CSV, and its notices on standard error.

    `tables` has the NAME=VALUE flags for `values`, `columns` and `keep`, and `options` those for any
    other key. They add to the workspace's settings for the file, if `workspace` has any settings.
    """
    stated, rules = _workspace_options(
        file, kind, workspace if workspace.settings_file.exists() else None
    )
    for table, pairs in tables.items():
        given: dict[str, list[str]] = {}
        for name, value in map(_split_pair, pairs or []):
            given.setdefault(name, []).append(value)
        for name, values in given.items():
            entries = stated.setdefault(table, {})
            if table == "keep":
                entries[name] = [*entries.get(name, []), *values]
            elif table == "values" and len(set(values)) > 1:
                raise BroodlineError(f"--set gives {quoted(name)} several values. Keep one.")
            else:
                entries[name] = values[0] if len(set(values)) == 1 else values
    for name, value in map(_split_pair, options):
        setting = _toml_or_text(value)
        table, *keys = name.split(".", 2 if name.startswith("recode.") else 1)
        for key in reversed(keys):
            setting = {key: setting}
        stated = (
            merge(stated, {table: setting})
            if isinstance(setting, dict)
            else stated | {table: setting}
        )
    rows, notices = _read(file, stated, rules, workspace)
    for notice in notices:
        print(printable(f"{notice.severity.capitalize()}: {notice.message}."), file=sys.stderr)
    for name in rows.select_dtypes("boolean"):
        rows[name] = rows[name].map({True: "true", False: "false"})
    rows.to_csv(sys.stdout, index=False, float_format="%.15g", lineterminator="\n")


def _read(
    file: Path, stated: Mapping[str, Any], rules: RowRules, workspace: Workspace | None
) -> tuple[pd.DataFrame, list[Notice]]:
    """Check the stated options, read the file, and return its rows in the kind's columns, and its notices."""
    options = validate(ReadOptions, stated, origin="The options")
    path = file.absolute()
    if workspace and workspace.settings_file.exists() and path.is_relative_to(workspace.root):
        path = path.relative_to(workspace.root)
    reading = read_source(file, options, rules, str(file), path_in_settings=path.as_posix())
    return reading.rows[KINDS[options.kind].names], reading.notices


def _workspace_options(
    file: Path, kind: str, workspace: Workspace | None
) -> tuple[dict[str, Any], RowRules]:
    """Return the read options and row rules that a refresh of the workspace would use for the file."""
    if not workspace:
        return {"kind": kind}, RowRules()
    settings = load_settings(workspace)
    for found in discover_files(workspace, settings):
        is_same_file = found.path and found.path.resolve() == file.resolve()
        if is_same_file and found.options and found.kind == kind:
            return found.options.model_dump(exclude_defaults=True), settings
    return {"kind": kind}, settings


def _split_pair(pair: str) -> tuple[str, str]:
    """Split NAME=VALUE at its first equals sign, or raise `BroodlineError` if it has none."""
    name, equals, value = pair.partition("=")
    if not equals:
        raise BroodlineError(f"{quoted(pair)} needs an equals sign, as in stock=Karluk.")
    return name.strip(), value


def _toml_or_text(value: str) -> Any:
    """Return the text as a TOML value, such as a number or a list, or unchanged if it is not one."""
    try:
        return tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError:
        return value
