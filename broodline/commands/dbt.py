"""`broodline dbt`: dbt's own command line, on a scratch copy of the release."""

import shutil
import sys
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

from filelock import FileLock, Timeout

from flows.environment import collect_garbage_rarely
from flows.inputs import hash_code
from flows.transforming import marts
from flows.transforming.invoke import invoke_dbt
from flows.transforming.workspace_project import lay_out_project
from warehouse.errors import BroodlineError
from warehouse.loading.dbt_files import read_dbt_files
from warehouse.releases.store import current_release
from warehouse.wording import printable
from warehouse.workspace import DATABASE_FILE, DBT_FOLDER, Workspace


def run_dbt(workspace: Workspace, arguments: Sequence[str]) -> int:
    """Run a dbt command with the workspace's models, and return dbt's exit code.

    Raises `BroodlineError` if nothing is published yet, or another `broodline dbt` is running.
    """
    if {"--version", "-V", "-v"}.intersection(arguments):
        # dbt's own answer would ask the package index for newer versions.
        print(f"dbt-core {version('dbt-core')}, dbt-duckdb {version('dbt-duckdb')}")
        return 0
    collect_garbage_rarely()
    if {"--help", "-h"}.intersection(arguments):
        print(
            "`broodline dbt` runs dbt on a scratch copy of the release. It also takes --workspace."
        )
        with TemporaryDirectory() as nowhere:
            return _invoke(arguments, Path(nowhere))
    workspace.require()
    scratch = workspace.folder("dbt")
    if list(arguments[:2]) == ["docs", "serve"]:
        # It only serves the target folder, for a long time, so it leaves the rest free.
        return _invoke(arguments, scratch)
    try:
        with FileLock(scratch / "lock", timeout=0):
            _copy_release(workspace, scratch)
            lay_out_project(scratch / "project", read_dbt_files(workspace.root / DBT_FOLDER))
            code = _invoke(arguments, scratch)
    except Timeout:
        raise BroodlineError("Another `broodline dbt` is running here. Wait for it.") from None
    if list(arguments[:2]) == ["docs", "generate"] and not code:
        print("Open the documentation with `broodline dbt docs serve`.", file=sys.stderr)
    return code


def _invoke(arguments: Sequence[str], scratch: Path) -> int:
    """Run the command, and return 0 if it succeeded, 1 if a model or test failed, and otherwise 2."""
    project = scratch / "project"
    outcome = invoke_dbt(
        arguments, beside=scratch, scratch=scratch, project=project, is_quiet=False
    )
    # dbt has printed its other errors itself.
    if type(outcome.exception).__name__ == "DbtUsageException":
        print(printable(str(outcome.exception)), file=sys.stderr)
    return 0 if outcome.success else 2 if outcome.exception else 1


def _copy_release(workspace: Workspace, scratch: Path) -> None:
    """Copy the published release, and build in it the working models that a release leaves out.

    The copy stays, with whatever dbt has built in it, until another release is published.
    """
    if not (current := current_release(workspace)):
        raise BroodlineError("Nothing is published yet. Run `broodline refresh`.")
    database, stamp = scratch / DATABASE_FILE, scratch / "copy_of"
    wanted = f"{current.release.id} {hash_code()}".encode()
    if database.exists() and stamp.exists() and stamp.read_bytes() == wanted:
        return
    print(f"Copying release {current.release.id} to {database}.", file=sys.stderr)
    for path in (stamp, *scratch.glob(f"{DATABASE_FILE}*")):
        path.unlink(missing_ok=True)
    shutil.copyfile(current.release.database(workspace), database)
    try:
        marts.build_marts(marts.Request(database, workspace.folder("dbt", "cache")))
    except BroodlineError as error:
        raise BroodlineError(
            f"dbt cannot work on release {current.release.id}. If an earlier version of Broodline built "
            f"it, run `broodline refresh`.\n{error}"
        ) from None
    stamp.write_bytes(wanted)
