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
from flows.tether import tethered
from warehouse.errors import BroodlineError

PROJECT = Path(dbt_project.__file__).parent
Runner = Callable[[Callable[[], object]], None]
"""Runs dbt, and does its argument while it waits."""


@contextmanager
def standing_by(
    database: Path, scratch: Path, command: Sequence[str] = ("run",)
) -> Iterator[Runner]:
    """dbt gets a process of its own, which returns its memory and its hold on the file.

    It spends its seconds of importing now, and opens the database only once the runner is called.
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
    with tethered("flows.dbt", [str(signal), *command], log, env) as process:

        def run(meanwhile: Callable[[], object]) -> None:
            signal.touch()
            meanwhile()
            if process.wait():
                # The next run then parses the project afresh, in case that was the trouble.
                (scratch / "target" / "partial_parse.msgpack").unlink(missing_ok=True)
                raise _failure(log)

        yield run


def run_dbt(database: Path, scratch: Path, command: Sequence[str] = ("run",)) -> None:
    """Any dbt command on a database outside a refresh, as for dbt's own unit tests."""
    with standing_by(database, scratch, command) as run:
        run(lambda: None)


def _failure(log: Path) -> BroodlineError:
    output = re.sub(r"(?m)^\d\d:\d\d:\d\d +", "", log.read_text("utf-8", errors="replace"))
    reason = output.rpartition("Completed with")[2].strip()[-1500:]
    return BroodlineError(f"dbt could not build the tables. Its log is {log}.\n{reason}")


def _run_when_told(signal: Path, command: Sequence[str]) -> None:
    cli = importlib.import_module("dbt.cli.main").cli
    for name in ("dbt.adapters.duckdb", "dbt.task.run"):
        importlib.import_module(name)
    while not signal.exists():
        time.sleep(0.02)
    sys.argv = ["dbt", *command]
    cli()


if __name__ == "__main__":
    _run_when_told(Path(sys.argv[1]), sys.argv[2:])
