"""Releases: finished databases kept in .broodline/releases, one of which is copied out for readers.

Readers only ever see the copy, so nothing that they do can harm a release.
"""

import json
import shutil
import time
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from warehouse import fingerprint, ops
from warehouse.database import Connection, literal, without_wildcards, writing
from warehouse.errors import BroodlineError, listed, quoted
from warehouse.runs import Run, recorded_runs
from warehouse.workspace import DATABASE_FILE, SETTINGS_FILE, Workspace, replacing, write_whole

SWAP_PATIENCE_SECONDS = 30.0


@dataclass
class Release:
    id: str
    created_at: str
    files: list[dict[str, Any]]
    """The versions in use, as `loading.versions.Version` stores them."""
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    cache_keys: list[str] = field(default_factory=list)
    last_count_date: str | None = None
    sha256: str = ""

    def folder(self, workspace: Workspace) -> Path:
        return workspace.state / "releases" / self.id

    def database(self, workspace: Workspace) -> Path:
        return self.folder(workspace) / DATABASE_FILE

    def is_whole(self, workspace: Workspace) -> bool:
        path = self.database(workspace)
        return path.is_file() and fingerprint.of_file(path) == self.sha256


@dataclass(frozen=True)
class Current:
    release: Release
    inputs: str | None
    """The fingerprint of the inputs for which this release stays; None if work is left to do."""
    rolled_back: bool = False


def kept_releases(workspace: Workspace) -> list[Release]:
    """Oldest first."""
    releases = []
    for path in sorted((workspace.state / "releases").glob("*/release.json")):
        try:
            releases.append(Release(**json.loads(path.read_text(encoding="utf-8"))))
        except (OSError, ValueError, TypeError):
            continue
    return releases


def find_release(workspace: Workspace, name: str) -> Release:
    """By its id, by the start of one, or "previous" for the one before the published one."""
    releases = kept_releases(workspace)
    if name == "previous":
        now = current(workspace)
        matches = [release for release in releases if now and release.id < now.release.id][-1:]
        if not matches:
            raise BroodlineError("No release is kept from before the published one.")
    else:
        matches = [release for release in releases if release.id.startswith(name)]
    if len(matches) != 1:
        known = listed((release.id for release in reversed(releases)), 20) or "none"
        raise BroodlineError(f"{quoted(name)} does not name one release. Those kept are: {known}.")
    return matches[0]


def current(workspace: Workspace) -> Current | None:
    releases = {release.id: release for release in kept_releases(workspace)}
    try:
        pointer = json.loads((workspace.state / "current.json").read_text(encoding="utf-8"))
        return Current(releases[pointer["release"]], pointer["inputs"], pointer["rolled_back"])
    except (OSError, ValueError, KeyError, TypeError):
        return Current(releases[max(releases)], None) if releases else None


def keep(workspace: Workspace, release: Release, built: Path, settings: bytes) -> None:
    """Move a finished build in among the releases, in one step."""
    release.sha256 = fingerprint.of_file(built)
    folder = workspace.folder("build", "release")
    with replacing(folder / DATABASE_FILE) as draft:
        built.replace(draft)
    (folder / SETTINGS_FILE).write_bytes(settings)
    write_whole(folder / "release.json", json.dumps(asdict(release), indent=1))
    # The archive carries the list of its files in use, so that it alone can rebuild the workspace.
    for name in (SETTINGS_FILE, "release.json"):
        with replacing(workspace.folder("archive", "latest") / name) as draft:
            shutil.copyfile(folder / name, draft)
    folder.replace(workspace.folder("releases") / release.id)


def publish(workspace: Workspace, state: Current, run: Run) -> None:
    """Swap in a copy of the release, with the record of runs brought up to date."""
    draft = workspace.folder("build", "copy") / DATABASE_FILE
    shutil.copyfile(state.release.database(workspace), draft)
    with writing(draft) as connection:
        write_runs(connection, workspace, run)
    _swap(draft, workspace.database)
    pointer = {
        "release": state.release.id,
        "inputs": state.inputs,
        "rolled_back": state.rolled_back,
    }
    write_whole(workspace.state / "current.json", json.dumps(pointer))
    shutil.rmtree(workspace.state / "build", ignore_errors=True)


def write_runs(connection: Connection, workspace: Workspace, run: Run) -> None:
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
    """By way of a copy beside it, since .broodline may be on another disk."""
    deadline = time.monotonic() + SWAP_PATIENCE_SECONDS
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
