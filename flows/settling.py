"""Tells when a workspace's files have changed, and when they have stopped changing.

It looks at the files again and again, since a network share sends no notice of others' changes.
"""

import os
import time
from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from warehouse import fingerprint
from warehouse.errors import BroodlineError
from warehouse.loading.dbt_files import list_dbt_files
from warehouse.loading.discover import discover_files
from warehouse.settings.load import load_settings
from warehouse.settings.schema import Settings
from warehouse.workspace import DBT_FOLDER, Workspace

START_SECONDS = 0.2
"""How long files must be still before a refresh starts. It publishes only if they stay so for longer."""
STILL_SECONDS = 3.0
"""How long they must be still before anything is published."""
DOUBTFUL_SECONDS = 15.0
"""The same where a copy may only have paused: on a network share, after a file was seen to grow, if
one ends within a row, or if a program such as a spreadsheet has one open for reading and writing."""
OPEN_SECONDS = 600.0
"""How long a file that is open only for writing, or is not yet filled, is waited for without a change."""
_NETWORK_SYSTEMS = (
    "nfs",
    "cifs",
    "smb",
    "afp",
    "webdav",
    "ceph",
    "lustre",
    "fuse.sshfs",
    "fuse.rclone",
)
_PADDED_WITH_ZEROS = (".xls", ".tar")


class FileState(NamedTuple):
    """What changes when a file is written to or replaced."""

    size: int
    modified: int
    changed: int
    inode: int


Snapshot = dict[Path, FileState | None]
"""The state of each watched file; None for one that cannot be opened."""


def take_snapshot(workspace: Workspace) -> Snapshot:
    """Return the state of the settings, the input files on disk and the dbt files."""
    paths = [workspace.settings_file]
    with suppress(OSError):
        paths += list_dbt_files(workspace.root / DBT_FOLDER)
    for read_settings in (load_settings, lambda _: Settings()):
        with suppress(BroodlineError, OSError):
            paths += [
                one.path for one in discover_files(workspace, read_settings(workspace)) if one.path
            ]
            break
    return {path: _read_state(path) for path in paths}


def _read_state(path: Path) -> FileState | None:
    try:
        # Opening a file makes a network client ask its server, and not its cache.
        with path.open("rb") as file:
            found = os.fstat(file.fileno())
    except OSError:
        return None
    return FileState(found.st_size, found.st_mtime_ns, found.st_ctime_ns, found.st_ino)


class Changes:
    """The changes to a workspace's files that no refresh has taken up yet.

    At first the files count as changed, since they may have while nobody was looking.
    """

    def __init__(self, workspace: Workspace, clock: Callable[[], float] = time.monotonic) -> None:
        self.workspace, self.clock = workspace, clock
        self.snapshot = take_snapshot(workspace)
        self.is_pending, self.changed_at = True, clock()
        recent = time.time_ns() - OPEN_SECONDS * 1e9
        self.paths = {path for path, one in self.snapshot.items() if one and one.changed > recent}
        self.is_doubtful = False
        self.contents: dict[Path, str] = {}

    def look(self) -> bool:
        """Look at the files, and return whether any has changed since the last look."""
        before, self.snapshot = self.snapshot, take_snapshot(self.workspace)
        paths = {
            path
            for path in before.keys() | self.snapshot.keys()
            if before.get(path, "absent") != self.snapshot.get(path, "absent")
        }
        if paths:
            self.is_doubtful |= any(
                _has_grown(before.get(path), self.snapshot.get(path)) for path in paths & self.paths
            )
            self.paths |= paths
            self.is_pending, self.changed_at, self.contents = True, self.clock(), {}
        return bool(paths)

    def is_ready(self) -> bool:
        """Return whether there are changes that have been still for long enough to start a refresh."""
        if not self.is_pending:
            return False
        still = self.clock() - self.changed_at
        if still < START_SECONDS:
            return False
        present = [path for path in self.paths if path in self.snapshot]
        modes = _find_open_modes(present)
        if still < OPEN_SECONDS and (modes & {"w", "a"} or any(map(_is_unfilled, present))):
            return False
        self.is_doubtful |= bool(modes - {"r"}) and still < DOUBTFUL_SECONDS
        self.is_doubtful |= _is_any_on_network(self.paths) or any(map(_ends_within_row, present))
        if self.is_doubtful and still < STILL_SECONDS:
            return False
        self.contents = _hash_contents(present)
        return True

    def have_settled(self, pause: Callable[[float], None] = time.sleep) -> bool:
        """Wait until the changes have been still for long enough to publish, and return whether they were.

        Contents are compared too, since a copy over a share may fill a file without changing its state.
        """
        seconds = DOUBTFUL_SECONDS if self.is_doubtful else STILL_SECONDS
        while not self.look():
            if (left := self.changed_at + seconds - self.clock()) > 0:
                pause(min(left, 0.25))
            elif _hash_contents(self.contents) == self.contents:
                return True
            else:
                self.is_doubtful, self.changed_at = True, self.clock()
                break
        return False

    def take_up(self) -> None:
        """Record that a refresh has dealt with the changes seen so far."""
        self.is_pending, self.is_doubtful, self.paths, self.contents = False, False, set(), {}


def _has_grown(before: FileState | None, after: FileState | None) -> bool:
    """Return whether one file that already had content has become longer, as during a copy."""
    return bool(before and after and before.inode == after.inode and 0 < before.size < after.size)


def _hash_contents(paths: Collection[Path]) -> dict[Path, str]:
    hashes = {}
    for path in paths:
        with suppress(OSError):
            hashes[path] = fingerprint.of_file(path)
    return hashes


def _read_end(path: Path) -> bytes:
    with path.open("rb") as file:
        file.seek(max(file.seek(0, os.SEEK_END) - 4096, 0))
        return file.read()


def _is_unfilled(path: Path) -> bool:
    """Return whether a copy has reserved the file's length and not reached its end, or has it locked."""
    try:
        end = _read_end(path)[-64:]
    except OSError as error:
        # Windows says so of a file that another program is writing.
        return isinstance(error, PermissionError) and os.name == "nt"
    return bool(end) and not any(end) and path.suffix.lower() not in _PADDED_WITH_ZEROS


def _ends_within_row(path: Path) -> bool:
    """Return whether a CSV file's last line has no line end, and fewer cells than the one before."""
    with suppress(OSError, ValueError):
        *_, before, last = _read_end(path).split(b"\n")
        return (
            path.suffix.lower() == ".csv" and bool(last) and last.count(b",") < before.count(b",")
        )
    return False


def _find_open_modes(paths: Collection[Path]) -> set[str]:
    """On Linux, return the modes, such as "w" or "r+", in which this user's processes have the files open."""
    wanted, modes = {str(path.resolve()) for path in paths}, set()
    for process in psutil.process_iter() if wanted and psutil.LINUX else ():
        with suppress(psutil.Error, OSError):
            modes |= {one.mode for one in process.open_files() if one.path in wanted}
    return modes


def _is_any_on_network(paths: Collection[Path]) -> bool:
    """Return whether any of the files is on a network share."""
    mounts = sorted(psutil.disk_partitions(all=True), key=lambda one: -len(one.mountpoint))
    for folder in {path.resolve().parent for path in paths}:
        mount = next((one for one in mounts if folder.is_relative_to(one.mountpoint)), None)
        if str(folder).startswith("\\\\") or (
            mount
            and (mount.fstype.startswith(_NETWORK_SYSTEMS) or "remote" in mount.opts.split(","))
        ):
            return True
    return False
