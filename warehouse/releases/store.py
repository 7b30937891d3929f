"""Releases: finished databases kept in .broodline/releases, one of which is copied out for readers.

Readers only ever see the copy, so nothing that they do can harm a release.
"""

import json
import shutil
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Self

from warehouse import fingerprint
from warehouse.archive import FileVersion
from warehouse.errors import BroodlineError
from warehouse.loading.known import KnownFiles
from warehouse.notices import Notice, stored_notices
from warehouse.releases.records import build_record
from warehouse.version import VERSION
from warehouse.wording import listed, quoted
from warehouse.workspace import (
    DATABASE_FILE,
    DBT_FOLDER,
    SETTINGS_FILE,
    Workspace,
    replacing,
    write_whole,
)

MANIFEST_FILE = "release.json"


@dataclass(kw_only=True)
class Release:
    """The manifest of one finished database."""

    id: str
    created_at: str
    known: KnownFiles
    """The versions whose rows are in it, and what else the next refresh must remember of the files."""
    notices: list[Notice] = field(default_factory=list)
    cache_keys: list[str] = field(default_factory=list)
    """The cached rows and fits that it was built from, which pruning must keep."""
    last_count_date: str | None = None
    user_inputs: str | None = None
    """The fingerprint of the files and settings that it was built from; None before 0.2."""
    sha256: str = ""
    version: str | None = VERSION
    """The version of Broodline that built it; None for one before 0.2."""

    @classmethod
    def read(cls, folder: Path) -> Self | None:
        """Return the manifest in a folder, or None if it is missing or damaged."""
        try:
            stored = json.loads((folder / MANIFEST_FILE).read_text(encoding="utf-8"))
            release = build_record(cls, stored | {"known": KnownFiles.from_json(stored)})
            release.notices, release.version = stored_notices(stored), stored.get("version")
        except (OSError, ValueError, TypeError, KeyError, AttributeError):
            return None
        return release

    def write(self, folder: Path) -> None:
        """Write this manifest to release.json in the folder."""
        stored = asdict(self) | self.known.to_json()
        del stored["known"]
        write_whole(folder / MANIFEST_FILE, json.dumps(stored, indent=1))

    @property
    def files(self) -> Sequence[FileVersion]:
        """The versions whose rows are in it."""
        return self.known.in_use

    def folder(self, workspace: Workspace) -> Path:
        return workspace.state / "releases" / self.id

    def database(self, workspace: Workspace) -> Path:
        return self.folder(workspace) / DATABASE_FILE

    def is_whole(self, workspace: Workspace) -> bool:
        """Return whether its database is still exactly as it was built."""
        path = self.database(workspace)
        return path.is_file() and fingerprint.of_file(path) == self.sha256


@dataclass(frozen=True)
class CurrentRelease:
    """The release that is published, and for how long it stays."""

    release: Release
    inputs: Sequence[str]
    """The fingerprints of the inputs for which this release stays; empty if work is left to do."""
    rolled_back: bool = False


def kept_releases(workspace: Workspace) -> list[Release]:
    """Return the releases that the workspace still has, oldest first."""
    folders = sorted((workspace.state / "releases").glob("*"))
    return list(filter(None, map(Release.read, folders)))


def find_release(workspace: Workspace, name: str) -> Release:
    """Return the release whose id starts with `name`; for "previous", the one before the published.

    Raises `BroodlineError` unless exactly one release matches.
    """
    releases = kept_releases(workspace)
    if name == "previous":
        current = current_release(workspace)
        matches = [one for one in releases if current and one.id < current.release.id][-1:]
        if not matches:
            raise BroodlineError("No release is kept from before the published one.")
    else:
        matches = [release for release in releases if release.id.startswith(name)]
    if len(matches) != 1:
        known = listed((release.id for release in reversed(releases)), 20) or "none"
        raise BroodlineError(f"{quoted(name)} does not name one release. Those kept are: {known}.")
    return matches[0]


def current_release(workspace: Workspace) -> CurrentRelease | None:
    """Return the published release: the newest if the pointer to it is lost, or None if none is kept."""
    releases = {release.id: release for release in kept_releases(workspace)}
    try:
        pointer = json.loads((workspace.state / "current.json").read_text(encoding="utf-8"))
        inputs = filter(None, [pointer["inputs"], *pointer.get("other_inputs", [])])
        return CurrentRelease(releases[pointer["release"]], list(inputs), pointer["rolled_back"])
    except (OSError, ValueError, KeyError, TypeError):
        return CurrentRelease(releases[max(releases)], []) if releases else None


def keep_release(workspace: Workspace, release: Release, built: Path, settings: bytes) -> None:
    """Move the database at `built` in among the releases, with its settings and manifest, in one step.

    Whatever is in `unfinished_release` goes with it. Sets `release.sha256`, and copies the settings, the
    dbt files and the manifest to the archive. It does not publish.
    """
    release.sha256 = fingerprint.of_file(built)
    folder = unfinished_release(workspace)
    with replacing(folder / DATABASE_FILE) as draft:
        built.replace(draft)
    (folder / SETTINGS_FILE).write_bytes(settings)
    release.write(folder)
    # The archive carries the list of its files in use, so that it alone can rebuild the workspace.
    latest = workspace.folder("archive", "latest")
    shutil.rmtree(latest / DBT_FOLDER, ignore_errors=True)
    if (folder / DBT_FOLDER).exists():
        shutil.copytree(folder / DBT_FOLDER, latest / DBT_FOLDER, dirs_exist_ok=True)
    for name in (SETTINGS_FILE, MANIFEST_FILE):
        with replacing(latest / name) as draft:
            shutil.copyfile(folder / name, draft)
    folder.replace(workspace.folder("releases") / release.id)


def unfinished_release(workspace: Workspace) -> Path:
    """Return the folder that `keep_release` will make the next release."""
    return workspace.folder("build", "release")
