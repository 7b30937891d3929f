"""`broodline serve`: the page, Prefect's server, the schedule and the watcher, which all end with it."""

import time
from contextlib import ExitStack, closing, suppress
from subprocess import Popen

from filelock import FileLock, Timeout

from broodline.commands.page import require_free_port
from flows import prefect_server
from flows.alerts import Event, send_alert
from flows.child_process import child_process
from flows.logs import log_serving, serving
from flows.watcher_process import WatcherProcess
from warehouse.errors import BroodlineError
from warehouse.releases.health import release_health
from warehouse.settings.load import load_settings
from warehouse.settings.schema import Schedule
from warehouse.workspace import Workspace

STALE_CHECK_SECONDS = 86_400


def serve(workspace: Workspace, host: str, port: int, *, prefect_ui: bool = False) -> None:
    """Serve the page and refresh as [schedule] says, until interrupted or until a part stops.

    A changed [schedule] is picked up without a restart, and a watcher that stops is replaced. Raises
    `BroodlineError` if another part stops, the port is taken, or the workspace is already being served.
    """
    settings = load_settings(workspace)
    log_serving()
    with ExitStack() as stack, suppress(KeyboardInterrupt):
        _lock_for_serving(workspace, stack)
        require_free_port(host, port)
        logs = workspace.folder("logs")
        page = stack.enter_context(
            child_process(
                "reports.page.server", [str(workspace.root), host, str(port)], log=logs / "page.log"
            )
        )
        serving.info("The page is at http://%s:%s. Press Ctrl+C to stop.", host, port)
        server = stack.enter_context(
            prefect_server.server_for(workspace, settings, scheduling=True, interface=prefect_ui)
        )
        server.wait()
        if prefect_ui:
            _announce_interface(workspace, server)
        parts = {"The page": page} | (
            {"Prefect's server": server.process} if server.process else {}
        )
        watcher = stack.enter_context(closing(WatcherProcess(workspace)))
        schedule = settings.schedule or Schedule()
        while True:
            with child_process("flows.schedule", [str(workspace.root)]) as runner:
                schedule = _supervise(
                    workspace, schedule, parts | {"The schedule": runner}, watcher
                )
    serving.info("Stopped.")


def _lock_for_serving(workspace: Workspace, stack: ExitStack) -> None:
    """Hold the lock that only one `serve` can have, or raise `BroodlineError`."""
    try:
        stack.enter_context(FileLock(workspace.folder() / "serve_lock", timeout=1))
    except Timeout:
        raise BroodlineError(f"`broodline serve` is already running in {workspace.root}.") from None
    except OSError as error:
        message = f"`serve` cannot start, since the workspace cannot be written: {error}."
        send_alert(workspace, Event.STOPPED, [message])
        raise BroodlineError(message) from None


def _announce_interface(workspace: Workspace, server: prefect_server.Server) -> None:
    """Say where Prefect's interface is. Its password is kept out of the output, which others may read."""
    if server.is_ours:
        serving.info(
            "Prefect's interface is at %s. Its password is the text of %s.",
            server.url.removesuffix("/api"),
            workspace.state / "prefect" / "credential",
        )
    else:
        serving.info("The runs are in the interface of the Prefect server named under [prefect].")


def _supervise(
    workspace: Workspace,
    schedule: Schedule,
    parts: "dict[str, Popen[bytes]]",
    watcher: WatcherProcess,
) -> Schedule:
    """Look after the parts, and return the schedule once its times have changed and no refresh is running.

    If a part stops, this sends an alert and raises `BroodlineError`. Once a day it alerts if the
    release is stale.
    """
    deployed, checked = (schedule.cron, schedule.timezone), time.monotonic()
    while (schedule.cron, schedule.timezone) == deployed or workspace.is_busy():
        for name, process in parts.items():
            if process.poll() is not None:
                message = (
                    f"{name} has stopped, so `serve` stops too. See {workspace.state / 'logs'}."
                )
                send_alert(workspace, Event.STOPPED, [message])
                raise BroodlineError(message)
        watcher.tend(is_wanted=schedule.watch)
        if time.monotonic() - checked > STALE_CHECK_SECONDS:
            checked = time.monotonic()
            if stale := release_health(workspace).staleness:
                send_alert(workspace, Event.STALE, [str(stale)])
        time.sleep(0.5)
        # Settings that cannot be read just now leave the schedule as it was.
        with suppress(BroodlineError, OSError):
            schedule = load_settings(workspace).schedule or Schedule()
    return schedule
