"""One refresh, from locking the workspace to recording the run. Start reading here."""

import os
import shutil
import traceback
from contextlib import ExitStack, suppress

from flows import environment, prefect_server
from flows.alerts import send_run_alerts
from flows.dbt import prestart_dbt
from flows.inputs import Inputs, gather_inputs
from flows.progress import Progress
from warehouse.cache import guarded_folder
from warehouse.errors import BroodlineError
from warehouse.notices import Code, Notice
from warehouse.releases.pruning import prune
from warehouse.releases.publish import publish
from warehouse.releases.runs import Run, RunStatus, mark_interrupted
from warehouse.releases.store import CurrentRelease, current_release
from warehouse.workspace import DATABASE_FILE, Workspace, now


def refresh(
    workspace: Workspace,
    *,
    offline: bool = False,
    force: bool = False,
    inputs: Inputs | None = None,
) -> Run:
    """Bring the published release up to date, send any alerts, and return the record of the run.

    A failure is returned as a run. `BroodlineError` is raised only if the folder is not a workspace or
    is locked. `force` builds even if nothing has changed, and accepts files that are cut short and the
    loss of most stocks. `inputs` replaces the workspace's own files
    and settings, for a rebuild from the archive.
    """
    environment.switch_off_telemetry()
    run, progress = Run(), Progress()
    with ExitStack() as lock:
        try:
            lock.enter_context(workspace.locked())
        except OSError as error:
            run.status, run.exit_code, run.finished_at = RunStatus.FAILED, 1, now()
            run.message = (
                f"The workspace cannot be written: {error}. Check its permissions, its drive and the "
                "free space."
            )
            run.notices = send_run_alerts(workspace, run)
            return run
        try:
            mark_interrupted(workspace)
            run.save(workspace)
            current = current_release(workspace)
            previous = current.release if current else None
            inputs = inputs or gather_inputs(
                workspace, previous, progress.step, offline=offline, force=force
            )
            _build_and_publish(workspace, current, inputs, run, progress, force=force)
        except Exception as error:
            _record_failure(workspace, run, error)
        progress.clear()
        if delivery_errors := send_run_alerts(workspace, run):
            run.notices[:0] = delivery_errors
            with suppress(OSError):
                run.save(workspace)
    return run


def _build_and_publish(
    workspace: Workspace,
    current: CurrentRelease | None,
    inputs: Inputs,
    run: Run,
    progress: Progress,
    *,
    force: bool,
) -> None:
    """Build a release unless the current one is up to date and `force` is off. Then publish, and prune.

    Fills in and saves `run`. An unchanged release is published again, to update its record of runs.
    """
    if current and not force and _is_up_to_date(workspace, current, inputs):
        run.status = RunStatus.UNCHANGED
        run.message = "Nothing has changed" + (
            " since the rollback." if current.rolled_back else "."
        )
        run.notices = list(current.release.notices)
    else:
        current = _build(workspace, inputs, run, progress, force=force)
        run.status = RunStatus.PUBLISHED
    run.notices = inputs.notices + run.notices
    run.release, run.finished_at = current.release.id, now()
    run.exit_code = 3 if run.problems else 0
    publish(workspace, current, run)
    try:
        run.save(workspace)
        prune(workspace, inputs.settings.history)
    except OSError as error:
        text = f"The release is published, but tidying up failed: {error}"
        run.notices.append(Notice(Code.FAILED_CLEANUP, text))


def _is_up_to_date(workspace: Workspace, current: CurrentRelease, inputs: Inputs) -> bool:
    """Return whether the release is undamaged and its inputs are unchanged.

    After a rollback, only the user's files and settings count, and not the code or the date.
    """
    wanted = (
        inputs.user_fingerprint()
        if current.rolled_back
        else inputs.full_fingerprint(current.release)
    )
    return wanted in current.inputs and current.release.is_whole(workspace)


def _build(
    workspace: Workspace, inputs: Inputs, run: Run, progress: Progress, *, force: bool
) -> CurrentRelease:
    """Build and keep a new release, with Prefect and dbt running, and return it unpublished.

    If a fit failed, the result has no fingerprint of its inputs, so that the next refresh builds again.
    """
    environment.collect_garbage_rarely()
    with (
        guarded_folder(workspace, "compiled") as compiled,
        prefect_server.server_for(workspace, inputs.settings) as server,
        prestart_dbt(
            workspace.folder("build") / DATABASE_FILE, workspace.folder("cache", "dbt")
        ) as run_dbt,
    ):
        # The sampler's libraries would otherwise keep caches in the user's home.
        others = str(workspace.folder("cache", "libraries"))
        os.environ.update(NUMBA_CACHE_DIR=str(compiled), XDG_CACHE_HOME=others, MPLCONFIGDIR=others)
        # These imports take seconds, which the server spends starting on another core.
        from flows.fitting.analyses import validate_analyses

        analyses = validate_analyses(inputs.settings)
        progress.step("Starting Prefect")
        from flows.build import Build
        from flows.flow import build_release

        server.wait()
        build = Build(
            workspace=workspace,
            inputs=inputs,
            analyses=analyses,
            run=run,
            progress=progress,
            run_dbt=run_dbt,
            force=force,
        )
        try:
            release = build_release(build)
        finally:
            _send_last_events()
    return CurrentRelease(
        release, [] if build.has_failed_fits else [inputs.full_fingerprint(release)]
    )


def _send_last_events() -> None:
    """Wait up to 10 seconds for Prefect to send its queued events to the server."""
    from prefect.events.worker import EventsWorker

    EventsWorker.drain_all(timeout=10)


def _record_failure(workspace: Workspace, run: Run, error: Exception) -> None:
    """Mark the run as failed with the error's message, save it, and delete the unfinished build.

    The traceback of an unexpected error goes to last-failure.log. A failure to write either is ignored.
    """
    run.status, run.exit_code, run.finished_at, run.changes = RunStatus.FAILED, 1, now(), []
    current = current_release(workspace)
    run.release = current.release.id if current else None
    run.message, log = str(error), workspace.state / "logs" / "last-failure.log"
    shutil.rmtree(workspace.state / "build", ignore_errors=True)
    # If the disk is full, the message still reaches the user and the alerts.
    with suppress(OSError):
        if not isinstance(error, BroodlineError):
            run.message = f"{type(error).__name__}: {error}\nThe details are in {log}."
            workspace.folder("logs")
            log.write_text("".join(traceback.format_exception(error)), encoding="utf-8")
    with suppress(OSError):
        run.save(workspace)
