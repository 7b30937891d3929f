"""Runs dbt on a build."""

import os
import re
from collections.abc import Callable, Sequence
from pathlib import Path

import dbt_project
from flows.tether import tethered
from warehouse.errors import BroodlineError

PROJECT = Path(dbt_project.__file__).parent


def run_dbt(
    database: Path,
    scratch: Path,
    command: Sequence[str] = ("run",),
    meanwhile: Callable[[], object] = lambda: None,
) -> None:
    """dbt gets a process of its own, which returns its memory and its hold on the file."""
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
    with tethered("dbt.cli.main", command, log, env) as process:
        meanwhile()
        failed = process.wait()
    if failed:
        # The next run then parses the project afresh, in case that was the trouble.
        (scratch / "target" / "partial_parse.msgpack").unlink(missing_ok=True)
        output = re.sub(r"(?m)^\d\d:\d\d:\d\d +", "", log.read_text("utf-8", errors="replace"))
        reason = output.rpartition("Completed with")[2].strip()[-1500:]
        raise BroodlineError(f"dbt could not build the tables. Its log is {log}.\n{reason}")
