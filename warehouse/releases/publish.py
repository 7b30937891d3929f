"""Swaps a copy of a release in as warehouse.duckdb."""

import json
import shutil
import time
from pathlib import Path

from warehouse import ops
from warehouse.database import Connection, literal, without_wildcards, writing
from warehouse.errors import BroodlineError
from warehouse.releases.runs import Run, recorded_runs
from warehouse.releases.store import CurrentRelease
from warehouse.workspace import DATABASE_FILE, Workspace, replacing, write_whole

SWAP_TIMEOUT_SECONDS = 30.0


def publish(workspace: Workspace, current: CurrentRelease, run: Run) -> None:
    """Replace warehouse.duckdb with a copy of the release, with the record of runs brought up to date.

    Then records it as the current release, and deletes the build folder. Raises `BroodlineError` if the
    published file cannot be replaced.
    """
    draft = workspace.folder("build", "copy") / DATABASE_FILE
    shutil.copyfile(current.release.database(workspace), draft)
    with writing(draft) as connection:
        write_runs(connection, workspace, run)
    _swap(draft, workspace.database)
    pointer = {
        "release": current.release.id,
        "inputs": next(iter(current.inputs), None),
        "other_inputs": current.inputs[1:],
        "rolled_back": current.rolled_back,
    }
    write_whole(workspace.state / "current.json", json.dumps(pointer))
    shutil.rmtree(workspace.state / "build", ignore_errors=True)


def write_runs(connection: Connection, workspace: Workspace, run: Run) -> None:
    """Fill `ops.runs` with the recorded runs and this one."""
    runs = {one.run_id: one for one in (*recorded_runs(workspace), run)}
    rows = [{name: getattr(one, name) for name in ops.RUNS.columns} for one in runs.values()]
    for row in rows:
        row.update({name: "\n".join(row[name]) or None for name in ("problems", "changes")})
    # Through a file, because handing DuckDB Python values makes it import pandas.
    listing = workspace.folder("build") / "runs.json"
    listing.write_text(json.dumps(rows), encoding="utf-8")
    ops.RUNS.create(connection)
    connection.execute(
        f"copy ops.runs from {literal(without_wildcards(listing))} (format json, array true)"
    )


def _swap(new: Path, published: Path) -> None:
    """Replace the published file by way of a copy beside it, since .broodline may be on another disk.

    Deletes the old file's write-ahead log. If the file is held open, this tries again for
    SWAP_TIMEOUT_SECONDS, and then raises `BroodlineError`.
    """
    deadline = time.monotonic() + SWAP_TIMEOUT_SECONDS
    while True:
        try:
            # A client that wrote to the old file leaves a log that the new one must not replay.
            for log in published.parent.glob(f"{published.name}.wal*"):
                log.unlink(missing_ok=True)
            with replacing(published) as draft:
                shutil.copyfile(new, draft)
        except PermissionError:
            # Windows will not replace a file that a client holds open.
            if time.monotonic() > deadline:
                raise BroodlineError(
                    f"{published} is held open by another program, or is read-only, and could not "
                    "be replaced. Close that program and run `broodline refresh` again."
                ) from None
            time.sleep(1)
        else:
            return
