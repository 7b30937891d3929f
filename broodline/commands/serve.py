"""`broodline serve`: Prefect's server, the schedule and the page, which all end with it."""

import sys
import time
from contextlib import ExitStack, suppress
from subprocess import Popen

from filelock import FileLock, Timeout

from broodline.commands.page import require_free_port
from flows import prefect_server
from flows.alerts import Event, send_alert
from flows.child_process import child_process
from warehouse.errors import BroodlineError
from warehouse.releases.health import release_health
from warehouse.settings.load import load_settings
from warehouse.settings.schema import Schedule
from warehouse.workspace import Workspace

STALE_CHECK_SECONDS = 86_400


def serve(workspace: Workspace, host: str, port: int) -> None:
    """Serve the page and refresh on the schedule, until interrupted or until a part stops.

    A changed schedule is picked up without a restart. Raises `BroodlineError` if a part stops, if the
    port is taken, or if the workspace is already being served.
    """
    settings = load_settings(workspace)
    with ExitStack() as stack, suppress(KeyboardInterrupt):
        try:
            stack.enter_context(FileLock(workspace.folder() / "serve_lock", timeout=1))
        except Timeout:
            raise BroodlineError(
                f"`broodline serve` is already running in {workspace.root}."
            ) from None
        except OSError as error:
            message = f"`serve` cannot start, since the workspace cannot be written: {error}."
            send_alert(workspace, Event.STOPPED, [message])
            raise BroodlineError(message) from None
        require_free_port(host, port)
        logs = workspace.folder("logs")
        page = stack.enter_context(
            child_process(
                "reports.page.server", [str(workspace.root), host, str(port)], log=logs / "page.log"
            )
        )
        print(f"The page is at http://{host}:{port}. Press Ctrl+C to stop.", file=sys.stderr)
        server = stack.enter_context(
            prefect_server.server_for(workspace, settings, scheduling=True)
        )
        server.wait()
        children = {"The page": page} | (
            {"Prefect's server": server.process} if server.process else {}
        )
        while True:
            schedule = _schedule(workspace, settings.schedule)
            with child_process("flows.schedule", [str(workspace.root)]) as runner:
                _watch(workspace, schedule, children | {"The schedule": runner})
    print("Stopped.", file=sys.stderr)


def _schedule(workspace: Workspace, otherwise: Schedule | None) -> Schedule | None:
    """Return the schedule in the settings, or `otherwise` if they cannot be read just now."""
    try:
        return load_settings(workspace).schedule
    except (BroodlineError, OSError):
        return otherwise


def _watch(
    workspace: Workspace, schedule: Schedule | None, children: "dict[str, Popen[bytes]]"
) -> None:
    """Watch the child processes, and return once the schedule has changed and no refresh is running.

    If a child stops, this sends an alert and raises `BroodlineError`. Once a day it alerts if the
    release is stale.
    """
    checked = time.monotonic()
    while _schedule(workspace, schedule) == schedule or workspace.is_busy():
        for name, process in children.items():
            if process.poll() is not None:
                message = (
                    f"{name} has stopped, so `serve` stops too. See {workspace.state / 'logs'}."
                )
                send_alert(workspace, Event.STOPPED, [message])
                raise BroodlineError(message)
        if time.monotonic() - checked > STALE_CHECK_SECONDS:
            checked = time.monotonic()
            if stale := release_health(workspace).staleness:
                send_alert(workspace, Event.STALE, [str(stale)])
        time.sleep(1)
