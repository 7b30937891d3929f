"""Where things are in a workspace."""

import datetime as dt
import logging
import os
import platform
import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from warehouse.errors import BroodlineError

FORMAT_VERSION = 1
SETTINGS_FILE = "broodline.toml"
DATABASE_FILE = "warehouse.duckdb"
DBT_FOLDER = "dbt"
_WATCHER = "the watcher of `broodline serve`, "

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Workspace:
    """A folder with broodline.toml, the inbox, the published database and .broodline."""

    root: Path

    @classmethod
    def at(cls, folder: str | os.PathLike[str]) -> "Workspace":
        """Return the workspace at a folder's absolute path, without checking that it is one."""
        return cls(Path(folder).expanduser().resolve())

    @property
    def settings_file(self) -> Path:
        return self.root / SETTINGS_FILE

    @property
    def inbox(self) -> Path:
        return self.root / "inbox"

    @property
    def database(self) -> Path:
        return self.root / DATABASE_FILE

    @property
    def state(self) -> Path:
        return self.root / ".broodline"

    def folder(self, *parts: str) -> Path:
        """Return a folder under .broodline, creating it if need be."""
        path = self.state.joinpath(*parts)
        path.mkdir(parents=True, exist_ok=True)
        return path

    def run_log(self, run_id: str) -> Path:
        return self.state / "logs" / "runs" / f"{run_id}.log"

    def require(self) -> None:
        """Raise unless this is a workspace in a format that this version reads."""
        if not self.settings_file.is_file():
            raise BroodlineError(
                f"{self.root} is not a workspace: it has no {SETTINGS_FILE}. "
                "Make one with `broodline init DIR`, or point to one with --workspace."
            )
        stamp = self.state / "format_version"
        stored = stamp.read_text().strip() if stamp.exists() else str(FORMAT_VERSION)
        if stored != str(FORMAT_VERSION):
            raise BroodlineError(
                f"{stamp} says that this workspace is in format {stored}, and this Broodline "
                f"reads format {FORMAT_VERSION}. Upgrade Broodline."
            )

    @contextmanager
    def locked(self, *, wait: bool = False, is_watcher: bool = False) -> Iterator[None]:
        """Lock the workspace, and clear what a killed refresh left. The lock ends with its process.

        Raises `BroodlineError` if the folder is not a workspace, or another process holds the lock and
        `wait` is off. A holder that `is_watcher` is always waited for, since nobody asked it to run.
        """
        from filelock import FileLock, Timeout

        self.require()
        lock, holder = FileLock(self.folder() / "lock"), self.state / "lock_holder"
        should_announce = not is_watcher
        while not lock.is_locked:
            try:
                lock.acquire(timeout=0.5)
            except Timeout:
                who = holder.read_text(encoding="utf-8") if holder.exists() else "another process"
                if not (wait or who.startswith(_WATCHER)):
                    raise BroodlineError(
                        f"The workspace {self.root} is held by {who}. Wait for that refresh to end."
                    ) from None
                if should_announce:
                    logger.warning("Waiting for the workspace, which is held by %s.", who)
                    should_announce = False
        try:
            self._clear_leftovers()
            user = os.environ.get("USER") or os.environ.get("USERNAME") or "a user"
            who = f"process {os.getpid()} of {user} on {platform.node()}, since {now()} UTC"
            write_whole(holder, _WATCHER * is_watcher + who)
            write_whole(self.state / "format_version", f"{FORMAT_VERSION}\n")
            yield
        finally:
            lock.release()

    def is_busy(self) -> bool:
        """Return whether a refresh or a rollback holds the workspace. One that cannot be written is free."""
        from filelock import FileLock, Timeout

        try:
            with FileLock(self.folder() / "lock", timeout=0):
                return False
        except OSError as error:
            return isinstance(error, Timeout)

    def _clear_leftovers(self) -> None:
        """Delete the build folder and any half-written drafts."""
        shutil.rmtree(self.state / "build", ignore_errors=True)
        for draft in (*self.root.glob(".*.draft"), *self.state.rglob(".*.draft")):
            draft.unlink(missing_ok=True)


def now() -> str:
    """Return the present time in UTC, in the form in which it is stored."""
    return f"{dt.datetime.now(dt.UTC):%Y-%m-%d %H:%M:%S.%f}"[:-3]


def days_since(moment: str) -> float:
    """Return the days, with their fraction, since a date or time in UTC that is given as ISO text."""
    then = dt.datetime.fromisoformat(moment).replace(tzinfo=dt.UTC)
    return (dt.datetime.now(dt.UTC) - then) / dt.timedelta(days=1)


@contextmanager
def replacing(path: Path, *, durable: bool = True) -> Iterator[Path]:
    """Yield the path of a draft, which replaces `path` in one step when the block ends.

    If the block raises, the draft is deleted and `path` is untouched. With `durable`, the draft is
    flushed to disk first.
    """
    draft = path.with_name(f".{path.name}.{os.getpid()}-{threading.get_ident()}.draft")
    try:
        yield draft
        if durable:
            with draft.open("rb+") as written:
                os.fsync(written.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def write_whole(path: Path, text: str) -> None:
    """Write a file so that a reader sees all of the old text or all of the new."""
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")
