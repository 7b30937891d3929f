"""What surrounds every refresh: the workspace's lock, the run's record and log, and the alerts."""

import logging
import shutil
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass

from flows.alerts import send_run_alerts
from flows.environment import switch_off_telemetry
from flows.inputs import Inputs
from flows.logs import ProgressHandler, RunLogHandler, logging_to, progress
from flows.transforming.last_build import forget_last_build
from warehouse.errors import BroodlineError
from warehouse.notices import Code, Notice
from warehouse.releases.runs import FailedCheck, Run, RunStatus, mark_interrupted, recorded_runs
from warehouse.releases.store import current_release
from warehouse.workspace import Workspace, now

logger = logging.getLogger(__name__)


class ReleaseBlocked(BroodlineError):
    """A step has found a reason to publish nothing. The error carries what else that step found."""

    def __init__(
        self, message: str, notices: Sequence[Notice] = (), checks: Sequence[FailedCheck] = ()
    ) -> None:
        super().__init__(message)
        self.notices, self.checks = notices, checks


class FilesChanged(BroodlineError):
    """The watched files changed again during a refresh, so its work is dropped without a record."""


class RefreshFailed(BroodlineError):
    """A refresh published nothing. `run` is its record."""

    def __init__(self, run: Run) -> None:
        super().__init__(run.message)
        self.run = run

    def __reduce__(self) -> tuple[type, tuple[Run]]:
        return RefreshFailed, (self.run,)


@dataclass
class Recording:
    """The refresh that holds a workspace.

    Attributes:
        run: Its record so far.
        inputs: The files and settings, if they were gathered before the flow started.
        confirm_files: For the watcher's refresh, a function that raises `FilesChanged` unless the
            files are still as they were.
    """

    run: Run
    inputs: Inputs | None = None
    confirm_files: Callable[[], None] | None = None


_current: ContextVar[Recording | None] = ContextVar("recording", default=None)


def confirm_files() -> None:
    """Raise `FilesChanged` if the watcher started this refresh, and its files have changed since."""
    if (record := _current.get()) and record.confirm_files:
        record.confirm_files()


@contextmanager
def recording(
    workspace: Workspace, *, is_attended: bool, confirm_files: Callable[[], None] | None = None
) -> Iterator[Recording]:
    """Lock the workspace and record a run, or join the one that the caller is already recording.

    An error in the block is recorded and alerted, and raised as `RefreshFailed`. A refresh that
    `is_attended` raises `BroodlineError` if the workspace is locked. Any other waits for it, and shows
    its own outcome.
    """
    if joined := _current.get():
        yield joined
        return
    switch_off_telemetry()
    with ExitStack() as stack:
        try:
            stack.enter_context(
                workspace.locked(wait=not is_attended, is_watcher=bool(confirm_files))
            )
        except OSError as error:
            raise RefreshFailed(_report_unwritable(workspace, error)) from None
        record, shown = Recording(Run(), confirm_files=confirm_files), ProgressHandler()
        stack.callback(_current.reset, _current.set(record))
        stack.enter_context(logging_to(shown, RunLogHandler(workspace.run_log(record.run.run_id))))
        stack.callback(shown.show, "")
        failure = None
        try:
            mark_interrupted(workspace)
            record.run.save(workspace)
            logger.info("Refresh %s, by Broodline %s", record.run.run_id, record.run.version)
            yield record
        except Exception as error:
            failure = error
            _record_error(workspace, record, error)
        _report(workspace, record, logger if is_attended else progress)
        if record.run.status == RunStatus.FAILED:
            raise RefreshFailed(record.run) from failure


def _report_unwritable(workspace: Workspace, error: OSError) -> Run:
    """Alert that the workspace cannot be written, and return a failed run that says so."""
    run = Run(status=RunStatus.FAILED, exit_code=1, finished_at=now())
    run.message = (
        f"The workspace cannot be written: {error}. Check its permissions, its drive and the "
        "free space."
    )
    run.notices = send_run_alerts(workspace, run)
    return run


def _record_error(workspace: Workspace, record: Recording, error: Exception) -> None:
    """Record the run as failed, unless it had already published, and delete the unfinished build.

    If the watched files have changed, the error may come from a half-copied one. The run is then
    forgotten, and this raises `FilesChanged`.
    """
    run = record.run
    shutil.rmtree(workspace.state / "build", ignore_errors=True)
    saved = [one for one in recorded_runs(workspace, last=3) if one.run_id == run.run_id]
    if done := next((one for one in (run, *saved) if one.has_succeeded), None):
        text = f"The release is published, but Prefect then failed: {error}"
        record.run = done
        done.notices.append(Notice(Code.FAILED_CLEANUP, text))
    else:
        try:
            if isinstance(error, FilesChanged):
                raise error
            confirm_files()
        except FilesChanged:
            run.forget(workspace)
            raise
        _mark_failed(workspace, run, error)
    with suppress(OSError):
        record.run.save(workspace)


def _mark_failed(workspace: Workspace, run: Run, error: Exception) -> None:
    """Fill in a failed run. The traceback of an unexpected error goes to its log and last-failure.log."""
    run.status, run.exit_code, run.finished_at, run.changes = RunStatus.FAILED, 1, now(), []
    current = current_release(workspace)
    run.release = current.release.id if current else None
    run.message, log = str(error), workspace.state / "logs" / "last-failure.log"
    if isinstance(error, ReleaseBlocked):
        run.notices += error.notices
        run.failed_checks = list(error.checks)
    elif not isinstance(error, BroodlineError):
        logger.error("An unexpected error stopped the refresh.", exc_info=error)
        run.message = f"{type(error).__name__}: {error}\nThe details are in {log}."
        # Whatever went wrong, such as a full disk, may have left the kept tables unsound.
        with suppress(OSError):
            forget_last_build(workspace)
        # If the disk is full, the message still reaches the user and the alerts.
        with suppress(OSError):
            workspace.folder("logs")
            log.write_text("".join(traceback.format_exception(error)), encoding="utf-8")


def _report(workspace: Workspace, record: Recording, to: logging.Logger) -> None:
    """Log the run's outcome, and send its alerts. The watcher does not repeat those of the run before."""
    run = record.run
    outcome = "\n".join([f"{run.status.capitalize()}: {run.message}", *run.problems])
    to.log(logging.ERROR if run.status == RunStatus.FAILED else logging.INFO, "%s", outcome)
    earlier = [one for one in recorded_runs(workspace, last=2) if one.run_id != run.run_id]
    told = earlier[-1] if earlier and record.confirm_files else None
    if delivery_errors := send_run_alerts(workspace, run, unless_like=told):
        run.notices[:0] = delivery_errors
        with suppress(OSError):
            run.save(workspace)
