"""`broodline serve`: Prefect's server, the schedule and the page, which all end with it."""

import sys
import time
from contextlib import ExitStack, suppress
from subprocess import Popen

from filelock import FileLock, Timeout

from broodline.commands.page import require_free
from flows import alerts, prefect_server
from flows.tether import tethered
from warehouse.errors import BroodlineError
from warehouse.freshness import staleness
from warehouse.settings.load import load_settings
from warehouse.settings.schema import Schedule
from warehouse.workspace import Workspace

STALE_CHECK_SECONDS = 86_400


def serve(workspace: Workspace, host: str, port: int) -> None:
    settings = load_settings(workspace)
    with ExitStack() as stack, suppress(KeyboardInterrupt):
        try:
            stack.enter_context(FileLock(workspace.folder() / "serve_lock", timeout=0))
        except Timeout:
            raise BroodlineError(
                f"`broodline serve` is already running in {workspace.root}."
            ) from None
        require_free(host, port)
        logs = workspace.folder("logs")
        page = stack.enter_context(
            tethered(
                "reports.page.server", [str(workspace.root), host, str(port)], logs / "page.log"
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
            with tethered("flows.schedule", [str(workspace.root)], None) as runner:
                _watch(workspace, schedule, children | {"The schedule": runner})
    print("Stopped.", file=sys.stderr)


def _schedule(workspace: Workspace, otherwise: Schedule | None) -> Schedule | None:
    """Settings that are half edited change nothing. A refresh reports them."""
    try:
        return load_settings(workspace).schedule
    except (BroodlineError, OSError):
        return otherwise


def _watch(
    workspace: Workspace, schedule: Schedule | None, children: "dict[str, Popen[bytes]]"
) -> None:
    """Returns when the schedule has been changed, and no refresh is under way."""
    checked = time.monotonic()
    while _schedule(workspace, schedule) == schedule or workspace.is_busy():
        for name, process in children.items():
            if process.poll() is not None:
                message = (
                    f"{name} has stopped, so `serve` stops too. See {workspace.state / 'logs'}."
                )
                alerts.tell(workspace, "stopped", [message])
                raise BroodlineError(message)
        if time.monotonic() - checked > STALE_CHECK_SECONDS:
            checked = time.monotonic()
            if stale := staleness(workspace):
                alerts.tell(workspace, "stale", stale)
        time.sleep(1)
