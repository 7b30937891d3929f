"""Starts a refresh: first the quick test of whether anything has changed, and only then Prefect."""

from collections.abc import Callable

from flows import prefect_server
from flows.inputs import Inputs, gather_inputs
from flows.logs import progress
from flows.publishing import find_up_to_date, publish_again
from flows.recording import FilesChanged, RefreshFailed, recording
from warehouse.notices import Code, Notice
from warehouse.releases.runs import Run, recorded_runs
from warehouse.releases.store import current_release
from warehouse.workspace import Workspace


def refresh(
    workspace: Workspace,
    *,
    offline: bool = False,
    force: bool = False,
    inputs: Inputs | None = None,
    confirm_files: Callable[[], None] | None = None,
) -> Run:
    """Bring the published release up to date, send any alerts, and return the record of the run.

    A failure is returned as a run. `BroodlineError` is raised only if the folder is not a workspace or
    is locked. `force` builds from nothing even if nothing has changed, and accepts files that are cut
    short and the loss of most stocks. `inputs` replaces the workspace's own files and settings, for a
    rebuild from the archive. `confirm_files` is the watcher's, and its `FilesChanged` is raised.
    """
    try:
        with recording(
            workspace, is_attended=not confirm_files, confirm_files=confirm_files
        ) as record:
            # Only the downloads can tell whether anything has changed, so the flow is handed them.
            record.inputs = inputs or gather_inputs(workspace, offline=offline, force=force)
            if confirm_files and offline:
                record.inputs.notices.extend(_standing_download_failures(workspace))
            if not force and (current := find_up_to_date(workspace, record.inputs)):
                record.run = publish_again(workspace, current, record.inputs, record.run)
            else:
                _run_flow(workspace, record.run.run_id, record.inputs, offline=offline, force=force)
    except RefreshFailed as failure:
        return failure.run
    return record.run


def _standing_download_failures(workspace: Workspace) -> list[Notice]:
    """Return the downloads that the last good run could not renew. The watcher does not try them again."""
    good = [run for run in recorded_runs(workspace, last=20) if run.has_succeeded]
    current = current_release(workspace)
    return [
        notice
        for notice in (good[-1].notices if good else ())
        if notice.code == Code.FAILED_DOWNLOAD and current and notice not in current.release.notices
    ]


def _run_flow(
    workspace: Workspace, run_id: str, inputs: Inputs, *, offline: bool, force: bool
) -> None:
    """Find or start a Prefect server, load the tools meanwhile, and run the flow."""
    from flows.tools import running_tools

    with (
        prefect_server.server_for(workspace, inputs.settings) as server,
        running_tools(workspace) as tools,
    ):
        if server.process:
            progress.info("Starting Prefect")
        tools.load(inputs.settings, with_fit_workers=not inputs.previous)
        from flows.flow import refresh_workspace
        from flows.prefect_records import cancel_run

        server.wait()
        try:
            refresh_workspace(str(workspace.root), offline=offline, force=force)
        except FilesChanged as error:
            cancel_run(run_id, str(error))
            raise
        finally:
            server.tidy()
