"""Keeps the watcher running under `serve`, and replaces it when it ends."""

import time
from collections.abc import Callable
from contextlib import ExitStack
from subprocess import Popen

from flows.alerts import Event, send_alert
from flows.child_process import child_process
from flows.logs import serving
from warehouse.releases.store import current_release
from warehouse.workspace import Workspace

DEATHS_BEFORE_ALERT = 3
MAX_PAUSE_SECONDS = 600


class WatcherProcess:
    """The watcher's process. One that keeps dying with nothing published is restarted ever more slowly."""

    def __init__(self, workspace: Workspace, clock: Callable[[], float] = time.monotonic) -> None:
        self.workspace, self.clock, self.stack = workspace, clock, ExitStack()
        self.process: Popen[bytes] | None = None
        self.n_deaths, self.start_at = 0, clock()
        self.release_at_death: str | None = None

    def tend(self, *, is_wanted: bool) -> None:
        """Start, replace or stop the watcher. One that is no longer wanted may first end its refresh."""
        if self.process and (code := self.process.poll()) is not None:
            self.close()
            if code:
                self._record_death(code)
        if is_wanted and not self.process and self.clock() >= self.start_at:
            started = child_process("flows.watcher", [str(self.workspace.root)])
            self.process = self.stack.enter_context(started)
        elif self.process and not is_wanted and not self.workspace.is_busy():
            self.close()
            serving.info("No longer watching for changes.")

    def _record_death(self, code: int) -> None:
        """Count the death, set when the next watcher starts, and alert if it keeps happening."""
        current = current_release(self.workspace)
        release = current.release.id if current else None
        self.n_deaths = 1 + (self.n_deaths if release == self.release_at_death else 0)
        self.release_at_death = release
        pause = min(5 * (2 ** (self.n_deaths - 1) - 1), MAX_PAUSE_SECONDS)
        self.start_at = self.clock() + pause
        serving.warning("The watcher died with code %s, and is replaced in %s s.", code, pause)
        if self.n_deaths == DEATHS_BEFORE_ALERT:
            message = (
                f"The watcher has died {self.n_deaths} times with nothing published, perhaps for lack of "
                f"memory. The schedule still runs. See {self.workspace.state / 'logs'}."
            )
            send_alert(self.workspace, Event.STOPPED, [message])

    def close(self) -> None:
        self.stack.close()
        self.process = None
