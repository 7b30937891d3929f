"""`broodline read`."""

import sys
import tomllib
from pathlib import Path
from typing import Any

from warehouse.errors import BroodlineError, printable, quoted
from warehouse.kinds import KINDS
from warehouse.loading.discover import discover
from warehouse.reading.read import read_file
from warehouse.settings.load import load_settings, validate
from warehouse.settings.sources import ReadOptions, RowRules
from warehouse.workspace import Workspace


def print_rows(
    file: Path, kind: str, tables: dict[str, list[str] | None], options: list[str],
    workspace: Workspace,
) -> None:  # fmt: skip
    given, rules = _from_workspace(file, kind, workspace)
    for table, pairs in tables.items():
        for name, value in map(_split, pairs or []):
            entries = given.setdefault(table, {})
            entries[name] = [*entries.get(name, []), value] if table == "keep" else value
    for name, value in map(_split, options):
        table, _, key = name.partition(".")
        if key:
            given.setdefault(table, {})[key] = _typed(value)
        else:
            given[name] = _typed(value)
    reading = read_file(file, validate(ReadOptions, given, origin="The options"), rules, str(file))
    for note in reading.notes:
        label = "Warning" if note.is_warning else "Note"
        print(printable(f"{label}: {note.text}."), file=sys.stderr)
    rows = reading.rows[KINDS[kind].names].copy()
    for name in rows.select_dtypes("boolean"):
        rows[name] = rows[name].map({True: "true", False: "false"})
    rows.to_csv(sys.stdout, index=False, float_format="%.15g", lineterminator="\n")


def _from_workspace(file: Path, kind: str, workspace: Workspace) -> tuple[dict[str, Any], RowRules]:
    """Within a workspace, its settings apply as they would in a refresh."""
    if not workspace.settings_file.exists():
        return {"kind": kind}, RowRules()
    settings = load_settings(workspace)
    for found in discover(workspace, settings):
        if (
            found.options
            and found.kind == kind
            and found.path
            and found.path.resolve() == file.resolve()
        ):
            return found.options.model_dump(exclude_defaults=True), settings
    return {"kind": kind}, settings


def _split(pair: str) -> tuple[str, str]:
    name, equals, value = pair.partition("=")
    if not equals:
        raise BroodlineError(f"{quoted(pair)} needs an equals sign, as in stock=Karluk.")
    return name.strip(), value


def _typed(value: str) -> Any:
    try:
        return tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError:
        return value
