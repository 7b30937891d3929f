"""Calls dbt in this process. That changes its environment and folder, so give dbt a process of its own."""

import os
from collections.abc import Callable, Sequence
from contextlib import chdir
from pathlib import Path
from typing import Any

from dbt_project import PROJECT


def invoke_dbt(
    arguments: Sequence[str],
    *,
    beside: Path,
    scratch: Path,
    project: Path = PROJECT,
    manifest: Any = None,
    on_event: Callable[[Any], None] | None = None,
    is_quiet: bool = True,
) -> Any:
    """Run a dbt command, close its database, and return its `dbtRunnerResult`.

    The database is warehouse.duckdb in the folder `beside`. `scratch` gets dbt's target folder.
    With a `manifest`, the project is not parsed again. The user's DBT_ variables are ignored.
    """
    for name in [name for name in os.environ if name.startswith("DBT_")]:
        del os.environ[name]
    os.environ.update(
        DBT_SEND_ANONYMOUS_USAGE_STATS="false",
        DBT_PROJECT_DIR=str(project),
        DBT_PROFILES_DIR=str(PROJECT),
        DBT_TARGET_PATH=str(scratch / "target"),
        DBT_LOG_PATH=str(scratch),
    )
    if is_quiet:
        os.environ.update(DBT_LOG_LEVEL="none", DBT_LOG_LEVEL_FILE="none", DBT_WRITE_JSON="false")
    from dbt.adapters.duckdb.connections import DuckDBConnectionManager
    from dbt.cli.main import dbtRunner

    with chdir(beside):
        try:
            return dbtRunner(manifest, [on_event] if on_event else []).invoke(list(arguments))
        finally:
            # The adapter would otherwise keep the file locked until the process ends.
            DuckDBConnectionManager.close_all_connections()


def brief_reason(message: object) -> str:
    """Return one of dbt's error messages on one line, without the SQL that it quotes."""
    return " ".join(str(message).partition("\n  \n  LINE ")[0].split())[:600]
