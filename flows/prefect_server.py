"""A Prefect server on loopback, for one refresh or for as long as `serve` runs."""

import os
import secrets
import socket
import sqlite3
import subprocess
import sys
import time
import urllib.error
import urllib.request
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

from flows.child_process import child_process
from flows.served import Served, announcing, find_served
from warehouse.errors import BroodlineError
from warehouse.settings.load import expand_variables
from warehouse.settings.schema import Settings
from warehouse.workspace import Workspace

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


def point_prefect_at(workspace: Workspace, url: str, credential: str | None) -> None:
    """Set the environment so that Prefect uses this server, and no other set-up on the machine.

    Call it before Prefect is imported. Other PREFECT_ variables are deleted, except those on telemetry
    and, if there is no `credential` because the server is the user's own, the user's keys.
    """
    kept: tuple[str, ...] = ("ANALYTICS", "TELEMETRY", "PROMOTIONAL", "PREFECT__")
    kept += ("API_KEY", "API_AUTH_STRING") if credential is None else ()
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
    if credential:
        os.environ["PREFECT_API_AUTH_STRING"] = credential


@contextmanager
def server_for(
    workspace: Workspace, settings: Settings, *, scheduling: bool = False
) -> Iterator[Server]:
    """Yield the Prefect server in the settings, else that of a running `serve`, else a new one.

    Also points this process's environment at it, and moves into a folder of our own meanwhile, since
    Prefect reads .env, prefect.toml and pyproject.toml in the current one. A new server stops when the
    block ends, and may not answer until `wait` returns. `scheduling` is for `serve` itself, and lets
    refreshes find its new server.
    """
    with ExitStack() as stack:
        stack.enter_context(_working_in(workspace.folder("prefect")))
        if settings.prefect.api_url:
            url = expand_variables(settings.prefect.api_url, "prefect.api_url").rstrip("/")
            point_prefect_at(workspace, url, None)
            yield Server(url)
        elif (
            not scheduling
            and (served := find_served(workspace))
            and answers(f"{served.url}/health")
        ):
            point_prefect_at(workspace, served.url, served.credential)
            yield Server(served.url)
        else:
            credential = f"broodline:{secrets.token_urlsafe(32)}"
            server = stack.enter_context(
                _local_server(workspace, credential, scheduling=scheduling)
            )
            if scheduling:
                stack.enter_context(announcing(workspace, Served(server.url, credential)))
            yield server


@contextmanager
def _working_in(folder: Path) -> Iterator[None]:
    """Make this the current folder until the block ends. The former one may be gone, or closed to us."""
    former = None
    with suppress(OSError):
        former = Path.cwd()
    os.chdir(folder)
    try:
        yield
    finally:
        with suppress(OSError):
            os.chdir(former or folder)


@contextmanager
def _local_server(workspace: Workspace, credential: str, *, scheduling: bool) -> Iterator[Server]:
    """Start a server on loopback and yield it at once, so that other work can go on until `wait`.

    It takes only requests with the `credential`, and stops when the block ends. Prefect's database is
    first deleted if it is damaged or too large, or if its last use did not end cleanly.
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
    point_prefect_at(workspace, url, credential)
    env = os.environ | {
        "PREFECT_HOME": str(home),
        "PREFECT_SERVER_API_AUTH_STRING": credential,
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
