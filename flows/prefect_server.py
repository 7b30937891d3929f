"""A Prefect server on loopback, for one refresh or for as long as `serve` runs."""

import os
import socket
import sqlite3
import subprocess
import sys
import time
import urllib.error
import urllib.request
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

from filelock import FileLock, Timeout

from flows.child_process import child_process
from warehouse.errors import BroodlineError
from warehouse.settings.load import expand_variables
from warehouse.settings.schema import Settings
from warehouse.workspace import Workspace, write_whole

START_SECONDS = 180
HISTORY_BYTES = 30 * 2**20
"""Prefect's own record of runs starts afresh past this size. `ops.runs` is the lasting one."""


@dataclass(frozen=True)
class Server:
    """The Prefect server that a refresh reports to."""

    url: str
    process: "subprocess.Popen[bytes] | None" = None
    """None for a server that someone else runs."""
    log: Path | None = None

    def wait(self) -> None:
        """Block until the server answers, or raise if it does not start."""
        deadline = time.monotonic() + START_SECONDS
        while not answers(f"{self.url}/health"):
            if not self.process:
                raise BroodlineError("The Prefect server named under [prefect] does not answer.")
            if self.process.poll() is not None or time.monotonic() > deadline:
                raise BroodlineError(f"Prefect's server did not start. Its log is {self.log}.")
            time.sleep(0.1)


def answers(url: str) -> bool:
    """Return whether a request to this address succeeds within 5 seconds, or is denied with 401 or 403."""
    try:
        with urllib.request.urlopen(url, timeout=5):
            return True
    except urllib.error.HTTPError as error:
        return error.code in (401, 403)  # It is there, and wants the key that Prefect's client has.
    except OSError:
        return False


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def point_prefect_at(workspace: Workspace, url: str, *, keep_credentials: bool = False) -> None:
    """Set the environment so that Prefect uses this server, and no other set-up on the machine.

    Call it before Prefect is imported. Other PREFECT_ variables are deleted, except those on telemetry
    and, with `keep_credentials`, the keys.
    """
    kept: tuple[str, ...] = ("ANALYTICS", "TELEMETRY", "PROMOTIONAL", "PREFECT__")
    kept += ("API_KEY", "API_AUTH_STRING") if keep_credentials else ()
    for name in [name for name in os.environ if name.startswith("PREFECT_")]:
        if not any(word in name for word in kept):
            del os.environ[name]
    os.environ.update(
        PREFECT_HOME=str(workspace.folder("prefect")),
        PREFECT_API_URL=url,
        PREFECT_SERVER_ALLOW_EPHEMERAL_MODE="false",
        PREFECT_LOGGING_LEVEL="CRITICAL",
        PREFECT_LOGGING_INTERNAL_LEVEL="CRITICAL",
        PREFECT_LOGGING_TO_API_ENABLED="false",
        PREFECT_CLIENT_SERVER_VERSION_CHECK_ENABLED="false",
    )


@contextmanager
def server_for(
    workspace: Workspace, settings: Settings, *, scheduling: bool = False
) -> Iterator[Server]:
    """Yield the Prefect server in the settings, else that of a running `serve`, else a new one.

    Also points this process's environment at it. A new server stops when the block ends, and may not
    answer until `wait` returns. `scheduling` is for `serve` itself, and lets refreshes find its new
    server.
    """
    address_file = workspace.folder("prefect") / "serving"
    if settings.prefect.api_url:
        url = expand_variables(settings.prefect.api_url, "prefect.api_url").rstrip("/")
        point_prefect_at(workspace, url, keep_credentials=True)
        yield Server(url)
    elif not scheduling and (url := _served_at(address_file)):
        point_prefect_at(workspace, url)
        yield Server(url)
    else:
        with _local_server(workspace, scheduling=scheduling) as server, ExitStack() as stack:
            if scheduling:
                stack.enter_context(FileLock(address_file.with_suffix(".lock")))
                write_whole(address_file, server.url)
            yield server


def _served_at(address_file: Path) -> str:
    """Return the address of a running `serve`'s server, or "" if there is none.

    The file counts only while its writer holds the lock, since a dead one's port may be anyone's.
    """
    try:
        with FileLock(address_file.with_suffix(".lock"), timeout=0):
            return ""
    except Timeout:
        url = address_file.read_text(encoding="utf-8") if address_file.exists() else ""
        return url if url and answers(f"{url}/health") else ""


@contextmanager
def _local_server(workspace: Workspace, *, scheduling: bool) -> Iterator[Server]:
    """Start a server on loopback and yield it at once, so that other work can go on until `wait`.

    It stops when the block ends. Prefect's database is first deleted if it is damaged or too large, or
    if its last use did not end cleanly.
    """
    name = "serve" if scheduling else "refresh"
    home = workspace.folder("prefect", name)
    healthy = home / f"healthy-{version('prefect')}"
    # A database that the last start did not get through may be half made, or damaged.
    is_large = sum(path.stat().st_size for path in home.glob("prefect.db*")) > HISTORY_BYTES
    if not healthy.exists() or is_large or not is_sound(home / "prefect.db"):
        for path in list(home.glob("prefect.db*")):
            path.unlink()
    healthy.unlink(missing_ok=True)
    port = free_port()
    url = f"http://127.0.0.1:{port}/api"
    point_prefect_at(workspace, url)
    env = os.environ | {
        "PREFECT_HOME": str(home),
        "PREFECT_SERVER_UI_ENABLED": "false",
        "PREFECT_SERVER_EPHEMERAL_ENABLED": "false",
        "PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS": f"http://127.0.0.1:{port}",
        "PREFECT_SERVER_DATABASE_MIGRATE_ON_START": str(scheduling),
        "PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED": "events,flow_runs",
        "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
    }
    log = workspace.folder("logs") / f"prefect-{name}.log"
    with child_process("flows.prefect_server", [str(port), name], log=log, env=env) as process:
        yield Server(url, process, log)
        healthy.touch()


def is_sound(database: Path) -> bool:
    """Return whether Prefect's database is usable. A damaged one can open, yet have no tables."""
    try:
        with closing(sqlite3.connect(database)) as connection:
            connection.execute("select count(*) from flow")
            return connection.execute("pragma quick_check").fetchall() == [("ok",)]
    except sqlite3.Error:
        return False


def _create_tables() -> None:
    """Make a refresh's throwaway database directly: Prefect's migrations take ten times as long."""
    import sqlalchemy
    from prefect.server.database import orm_models

    path = Path(os.environ["PREFECT_HOME"], "prefect.db")
    if not path.exists():
        engine = sqlalchemy.create_engine(sqlalchemy.URL.create("sqlite", database=str(path)))
        with engine.begin() as connection:
            connection.exec_driver_sql("pragma synchronous = off")
            for table in orm_models.Base.metadata.tables.values():
                connection.execute(sqlalchemy.schema.CreateTable(table))
                # Prefect declares some indexes twice.
                for index in table.indexes:
                    connection.execute(sqlalchemy.schema.CreateIndex(index, if_not_exists=True))
        engine.dispose()


def _serve(port: int, *, scheduling: bool) -> None:
    """Run Prefect's server on this loopback port until stopped. It runs schedules if `scheduling`."""
    import uvicorn
    from prefect.server.api.server import create_app

    if not scheduling:
        _create_tables()
    uvicorn.run(
        create_app(ephemeral=not scheduling), host="127.0.0.1", port=port, log_level="warning"
    )


if __name__ == "__main__":
    _serve(int(sys.argv[1]), scheduling=sys.argv[2] == "serve")
