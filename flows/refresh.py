"""The main job, from the lock to the record of the run."""

import os
import shutil
import traceback
from contextlib import suppress

from flows import alerts, dbt, environment, prefect_server
from flows.inputs import Inputs, gather
from flows.progress import Progress
from warehouse import releases
from warehouse.cache import guarded_folder
from warehouse.errors import BroodlineError
from warehouse.pruning import prune
from warehouse.releases import Current
from warehouse.runs import Run, mark_interrupted
from warehouse.workspace import DATABASE_FILE, Workspace, now


def refresh(
    workspace: Workspace,
    *,
    offline: bool = False,
    force: bool = False,
    inputs: Inputs | None = None,
) -> Run:
    """Bring the published release up to date. A failure is returned as a run, not raised."""
    environment.switch_off_telemetry()
    run, progress = Run(), Progress()
    with workspace.locked():
        try:
            mark_interrupted(workspace)
            run.save(workspace)
            state = releases.current(workspace)
            previous = state.release if state else None
            inputs = inputs or gather(
                workspace, previous, progress.step, offline=offline, force=force
            )
            _refresh(workspace, state, inputs, run, progress, force=force)
        except Exception as error:
            _fail(workspace, run, error)
        progress.clear()
        if failures := alerts.tell_of(workspace, run):
            run.warnings[:0] = failures
            with suppress(OSError):
                run.save(workspace)
    return run


def _refresh(
    workspace: Workspace,
    state: Current | None,
    inputs: Inputs,
    run: Run,
    progress: Progress,
    *,
    force: bool,
) -> None:
    if state and not force and _still_holds(workspace, state, inputs):
        run.status = "unchanged"
        run.message = "Nothing has changed" + (" since the rollback." if state.rolled_back else ".")
        run.problems, run.warnings = list(state.release.problems), list(state.release.warnings)
    else:
        state = _build(workspace, inputs, run, progress)
        run.status = "published"
    run.problems, run.warnings = inputs.problems + run.problems, inputs.warnings + run.warnings
    run.release, run.finished_at = state.release.id, now()
    run.exit_code = 3 if run.problems else 0
    releases.publish(workspace, state, run)
    try:
        run.save(workspace)
        prune(workspace, inputs.settings.history)
    except OSError as error:
        run.warnings.append(f"The release is published, but tidying up failed: {error}.")


def _still_holds(workspace: Workspace, state: Current, inputs: Inputs) -> bool:
    wanted = inputs.of_user() if state.rolled_back else inputs.fingerprint(state.release)
    return state.inputs == wanted and state.release.is_whole(workspace)


def _build(workspace: Workspace, inputs: Inputs, run: Run, progress: Progress) -> Current:
    environment.collect_garbage_rarely()
    with (
        guarded_folder(workspace, "compiled") as compiled,
        prefect_server.server_for(workspace, inputs.settings) as server,
        dbt.standing_by(
            workspace.folder("build") / DATABASE_FILE, workspace.folder("cache", "dbt")
        ) as run_dbt,
    ):
        # The sampler's libraries would otherwise keep caches in the user's home.
        others = str(workspace.folder("cache", "libraries"))
        os.environ.update(NUMBA_CACHE_DIR=str(compiled), XDG_CACHE_HOME=others, MPLCONFIGDIR=others)
        # These imports take seconds, which the server spends starting on another core.
        from flows.fitting.plan import check_analyses

        analyses = check_analyses(inputs.settings)
        progress.step("Starting Prefect")
        from flows.build import Build
        from flows.flow import build_release

        server.wait()
        build = Build(workspace, inputs, analyses, run, progress, run_dbt)
        try:
            release = build_release(build)
        finally:
            _send_last_events()
    return Current(release, None if build.has_failed_fits else inputs.fingerprint(release))


def _send_last_events() -> None:
    from prefect.events.worker import EventsWorker

    EventsWorker.drain_all(timeout=10)


def _fail(workspace: Workspace, run: Run, error: Exception) -> None:
    run.status, run.exit_code, run.finished_at, run.changes = "failed", 1, now(), []
    state = releases.current(workspace)
    run.release = state.release.id if state else None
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
