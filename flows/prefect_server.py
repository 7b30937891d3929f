"""A Prefect server on loopback, for one refresh or for as long as `serve` runs."""

import os
import secrets
import shutil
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

from filelock import FileLock, Timeout

from flows.child_process import child_process
from flows.served import Served, announcing, find_served
from warehouse.errors import BroodlineError
from warehouse.settings.load import expand_variables
from warehouse.settings.schema import Settings
from warehouse.workspace import Workspace

START_SECONDS = 180
INTERFACE_PORT = 4200
"""Prefect's usual port. Another is taken if it is in use."""
HISTORY_BYTES = 30 * 2**20
"""Prefect's own record of runs starts afresh past this size. `ops.runs` is the lasting one."""
CLIENT_SETTINGS = {
    "PREFECT_SERVER_ALLOW_EPHEMERAL_MODE": "false",
    "PREFECT_CLIENT_SERVER_VERSION_CHECK_ENABLED": "false",
    # Records go to the server, and not to the terminal, which has Broodline's own.
    "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL",
    "PREFECT_LOGGING_INTERNAL_LEVEL": "CRITICAL",
}


@dataclass(frozen=True)
class Server:
    """The Prefect server that a refresh reports to."""

    url: str
    process: "subprocess.Popen[bytes] | None" = None
    """None for a server that someone else runs."""
    log: Path | None = None
    is_ours: bool = True
    """Whether its record of runs is Broodline's to prune, as that of the user's own server is not."""

    def wait(self) -> None:
        """Block until the server answers, or raise if it does not start."""
        deadline = time.monotonic() + START_SECONDS
        while not answers(f"{self.url}/health"):
            if not self.process:
                raise BroodlineError("The Prefect server named under [prefect] does not answer.")
            if self.process.poll() is not None or time.monotonic() > deadline:
                raise BroodlineError(f"Prefect's server did not start. Its log is {self.log}.")
            time.sleep(0.1)

    def tidy(self) -> None:
        """After a flow run, delete the oldest runs, and let a server that is about to stop catch up."""
        from flows import prefect_records

        if self.is_ours:
            prefect_records.forget_old_runs()
        if self.process:
            prefect_records.wait_for_last_run()


def answers(url: str) -> bool:
    """Return whether a request to this address succeeds within 5 seconds, or is denied with 401 or 403."""
    try:
        with urllib.request.urlopen(url, timeout=5):
            return True
    except urllib.error.HTTPError as error:
        return error.code in (401, 403)  # It is there, and wants the key that Prefect's client has.
    except OSError:
        return False


def free_port(preferred: int = 0) -> int:
    """Return a port on loopback that nothing listens on: the preferred one if possible."""
    with socket.socket() as probe:
        try:
            probe.bind(("127.0.0.1", preferred))
        except OSError:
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
        CLIENT_SETTINGS, PREFECT_HOME=str(workspace.folder("prefect")), PREFECT_API_URL=url
    )
    if credential:
        os.environ["PREFECT_API_AUTH_STRING"] = credential


@contextmanager
def server_for(
    workspace: Workspace, settings: Settings, *, scheduling: bool = False, interface: bool = False
) -> Iterator[Server]:
    """Yield the Prefect server in the settings, else that of a running `serve`, else a new one.

    Also points this process's environment at it, and moves into a folder of our own meanwhile, since
    Prefect reads .env, prefect.toml and pyproject.toml in the current one. A new server stops when the
    block ends, and may not answer until `wait` returns. `scheduling` is for `serve` itself, and lets
    refreshes find its new server. With `interface`, that one also serves Prefect's pages.
    """
    with ExitStack() as stack:
        stack.enter_context(_working_in(workspace.folder("prefect")))
        if settings.prefect.api_url:
            url = expand_variables(settings.prefect.api_url, "prefect.api_url").rstrip("/")
            point_prefect_at(workspace, url, None)
            yield Server(url, is_ours=False)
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
                _local_server(workspace, credential, scheduling=scheduling, interface=interface)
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
def _local_server(
    workspace: Workspace, credential: str, *, scheduling: bool, interface: bool
) -> Iterator[Server]:
    """Start a server on loopback and yield it at once, so that other work can go on until `wait`.

    It takes only requests with the `credential`, and stops when the block ends.
    """
    with _server_home(workspace, wait=scheduling) as home:
        port = free_port(INTERFACE_PORT if interface else 0)
        url = f"http://127.0.0.1:{port}/api"
        point_prefect_at(workspace, url, credential)
        env = os.environ | server_settings(home, port, credential, interface=interface)
        log = workspace.folder("logs") / f"prefect-{'serve' if scheduling else 'refresh'}.log"
        arguments = [str(port), str(scheduling)]
        with child_process("flows.prefect_server", arguments, log=log, env=env) as process:
            yield Server(url, process, log)


def server_settings(home: Path, port: int, credential: str, *, interface: bool) -> dict[str, str]:
    """Return the environment variables that set up a server of our own."""
    return {
        "PREFECT_HOME": str(home),
        "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "WARNING",
        "PREFECT_SERVER_API_AUTH_STRING": credential,
        "PREFECT_SERVER_UI_ENABLED": str(interface),
        "PREFECT_SERVER_UI_API_URL": "/api",
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(home / "interface"),
        "PREFECT_SERVER_EPHEMERAL_ENABLED": "false",
        "PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS": f"http://127.0.0.1:{port}",
        "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
        "PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED": "flow_runs",
        # Events would take most of the database. Runs, tasks and logs are stored without them.
        "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_ENABLED": "false",
    }


@contextmanager
def _server_home(workspace: Workspace, *, wait: bool) -> Iterator[Path]:
    """Yield the folder for a server's database, which one server uses at a time.

    If another has the usual one, this waits for it or else yields a spare. The database is first deleted
    if it is damaged or too large, or if this version of Prefect has never finished making it.
    """
    with ExitStack() as stack:
        home = workspace.folder("prefect", "server")
        try:
            stack.enter_context(FileLock(home / "lock", timeout=-1 if wait else 0))
        except Timeout:
            home = workspace.folder("prefect", "spare")
        for earlier in ("refresh", "serve"):  # Where earlier versions kept theirs.
            shutil.rmtree(home.with_name(earlier), ignore_errors=True)
        is_large = sum(path.stat().st_size for path in home.glob("prefect.db*")) > HISTORY_BYTES
        if not _ready_mark(home).exists() or is_large or not is_sound(home / "prefect.db"):
            for path in [*home.glob("ready-*"), *home.glob("prefect.db*")]:
                path.unlink()
        yield home


def _ready_mark(home: Path) -> Path:
    return home / f"ready-{version('prefect')}"


def is_sound(database: Path) -> bool:
    """Return whether Prefect's database is usable. A damaged one can open, yet have no tables."""
    try:
        with closing(sqlite3.connect(database)) as connection:
            connection.execute("select count(*) from flow")
            return connection.execute("pragma quick_check").fetchall() == [("ok",)]
    except sqlite3.Error:
        return False


def _serve(port: int, *, scheduling: bool) -> None:
    """Run Prefect's server on this loopback port until stopped. It runs schedules if `scheduling`."""
    import uvicorn
    from prefect.server.api.server import create_app

    class MarkingServer(uvicorn.Server):
        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            await super().startup(sockets)
            if self.started:
                _ready_mark(Path(os.environ["PREFECT_HOME"])).touch()

    app = create_app(ephemeral=not scheduling)
    MarkingServer(uvicorn.Config(app, host="127.0.0.1", port=port, log_level="warning")).run()


if __name__ == "__main__":
    _serve(int(sys.argv[1]), scheduling=sys.argv[2] == "True")
