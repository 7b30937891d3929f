"""The warm worker. `python -m flows.watcher WORKSPACE` keeps the tools loaded, and refreshes on changes.

It exits with code 0 when it should be replaced: once it has grown, or Broodline has been upgraded.
"""

import gc
import importlib
import sys
import time
from contextlib import suppress

import psutil

from flows.inputs import gather_inputs, hash_code
from flows.logs import log_serving, serving
from flows.publishing import find_up_to_date
from flows.recording import FilesChanged
from flows.refresh import refresh
from flows.settling import Changes
from flows.tools import Tools, running_tools
from warehouse.errors import BroodlineError
from warehouse.releases.runs import recorded_runs
from warehouse.releases.store import current_release
from warehouse.settings.load import load_settings
from warehouse.workspace import SETTINGS_FILE, Workspace

LOOK_SECONDS = 0.2
LOOKING_SHARE = 0.05
"""The most of its time that it spends looking at the files, however many or slow they are."""
MAX_GROWTH = 1.5
"""It is replaced once it and its workers hold this many times their memory after a first build."""


def watch(workspace: Workspace) -> None:
    """Refresh whenever the files have changed and settled. Return when this process should be replaced."""
    code, changes, first_memory = hash_code(), Changes(workspace), 0
    with running_tools(workspace) as tools:
        _load(workspace, tools)
        tools.rehearse()
        # The libraries' objects live as long as the process, so no collection need look at them.
        gc.freeze()
        serving.info("Watching for changes.")
        while True:
            _wait_until_ready(changes)
            if hash_code(afresh=True) != code:
                serving.info("Broodline or a library has changed, so the watcher is replaced.")
                return
            if not _refresh(workspace, changes):
                continue
            _load(workspace, tools)
            gc.collect()
            first_memory = first_memory or _memory()
            if _memory() > MAX_GROWTH * first_memory:
                serving.info("The watcher has grown, and is replaced.")
                return


def _load(workspace: Workspace, tools: Tools) -> None:
    """Load the flow, and the tools that the settings call for. A refresh will report bad settings."""
    importlib.import_module("flows.flow")
    with suppress(BroodlineError, OSError):
        tools.load(load_settings(workspace), with_fit_workers=True)


def _wait_until_ready(changes: Changes) -> None:
    while True:
        started = time.monotonic()
        changes.look()
        if changes.is_ready():
            return
        seconds = 0 if changes.is_pending else (time.monotonic() - started) / LOOKING_SHARE
        time.sleep(max(LOOK_SECONDS, seconds))


def _refresh(workspace: Workspace, changes: Changes) -> bool:
    """Refresh if the release needs it, and return whether that built and published a new one."""

    def confirm_files() -> None:
        if not changes.have_settled():
            raise FilesChanged(
                "The files changed again, so this refresh is dropped for a later one."
            )

    if not _needs_refresh(workspace):
        changes.take_up()
        return False
    if changes.look():
        return False
    try:
        offline = not _have_settings_changed(workspace)
        run = refresh(workspace, offline=offline, confirm_files=confirm_files)
    except FilesChanged as error:
        serving.info("%s", error)
        return False
    except BroodlineError as error:
        serving.error("%s", error)
        changes.take_up()
        return False
    changes.take_up()
    return run.release == run.run_id


def _needs_refresh(workspace: Workspace) -> bool:
    """Return whether the release is out of date, or the last run's failure still stands against it."""
    if any(run.status == "failed" for run in recorded_runs(workspace, last=1)):
        return True
    try:
        return not find_up_to_date(workspace, gather_inputs(workspace))
    except (BroodlineError, OSError):
        return True


def _have_settings_changed(workspace: Workspace) -> bool:
    """Return whether the settings are other than the release's. Only then may there be a new download."""
    with suppress(OSError):
        if current := current_release(workspace):
            used = (current.release.folder(workspace) / SETTINGS_FILE).read_bytes()
            return used != workspace.settings_file.read_bytes()
    return True


def _memory() -> int:
    """Return the bytes of memory that this process and its workers hold."""
    total = 0
    for process in (own := psutil.Process(), *own.children(recursive=True)):
        with suppress(psutil.Error):
            total += process.memory_info().rss
    return total


if __name__ == "__main__":
    log_serving()
    watch(Workspace.at(sys.argv[1]))
