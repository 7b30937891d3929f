"""Runs dbt on a build."""

import importlib
import os
import re
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import dbt_project
from flows.child_process import child_process
from warehouse.errors import BroodlineError

PROJECT = Path(dbt_project.__file__).parent
DbtRunner = Callable[[Callable[[], object]], None]
"""Runs dbt to its end, and calls the function that it is given while it waits."""


@contextmanager
def prestart_dbt(
    database: Path, scratch: Path, command: Sequence[str] = ("run",)
) -> Iterator[DbtRunner]:
    """Start dbt in a process of its own, and yield the function that lets it run.

    The process does its slow imports at once, and opens the database only when that function is called.
    When it ends, it frees its memory and its lock on the file. That function waits for dbt, and raises
    `BroodlineError` if it fails. `scratch` holds dbt's log and cache.
    """
    env = {name: value for name, value in os.environ.items() if not name.startswith("DBT_")} | {
        "BROODLINE_BUILD": str(database),
        "DBT_SEND_ANONYMOUS_USAGE_STATS": "false",
        "DBT_PROJECT_DIR": str(PROJECT),
        "DBT_PROFILES_DIR": str(PROJECT),
        "DBT_TARGET_PATH": str(scratch / "target"),
        "DBT_LOG_PATH": str(scratch),
        "DBT_LOG_LEVEL_FILE": "none",
        "DBT_WRITE_JSON": "false",
    }
    log = scratch / "dbt-output.log"
    signal = scratch / "go"
    signal.unlink(missing_ok=True)
    with child_process("flows.dbt", [str(signal), *command], log=log, env=env) as process:

        def run(meanwhile: Callable[[], object]) -> None:
            signal.touch()
            meanwhile()
            if process.wait():
                # The next run then parses the project afresh, in case that was the trouble.
                (scratch / "target" / "partial_parse.msgpack").unlink(missing_ok=True)
                raise _failure(log)

        yield run


def _failure(log: Path) -> BroodlineError:
    """Return the error for a failed dbt run, quoting the end of its log."""
    output = re.sub(r"(?m)^\d\d:\d\d:\d\d +", "", log.read_text("utf-8", errors="replace"))
    reason = output.rpartition("Completed with")[2].strip()[-1500:]
    return BroodlineError(f"dbt could not build the tables. Its log is {log}.\n{reason}")


def _run_on_signal(signal: Path, command: Sequence[str]) -> None:
    """Import dbt, wait until the file `signal` exists, and then run the dbt command."""
    cli = importlib.import_module("dbt.cli.main").cli
    for name in ("dbt.adapters.duckdb", "dbt.task.run"):
        importlib.import_module(name)
    while not signal.exists():
        time.sleep(0.02)
    sys.argv = ["dbt", *command]
    cli()


if __name__ == "__main__":
    _run_on_signal(Path(sys.argv[1]), sys.argv[2:])
