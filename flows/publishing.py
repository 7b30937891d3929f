"""Tells whether the published release is up to date, and ends a run by publishing. It needs no Prefect."""

from dataclasses import replace

from flows.inputs import Inputs
from flows.recording import confirm_files
from warehouse.notices import Code, Notice
from warehouse.releases.pruning import prune
from warehouse.releases.publish import publish
from warehouse.releases.runs import Run, RunStatus
from warehouse.releases.store import CurrentRelease, current_release
from warehouse.workspace import Workspace, now


def find_up_to_date(workspace: Workspace, inputs: Inputs) -> CurrentRelease | None:
    """Return the published release if it is undamaged and its inputs are unchanged.

    After a rollback, only the user's files and settings count, and not the code or the date.
    """
    if not (current := current_release(workspace)):
        return None
    wanted = (
        inputs.user_fingerprint()
        if current.rolled_back
        else inputs.full_fingerprint(current.release)
    )
    return current if wanted in current.inputs and current.release.is_whole(workspace) else None


def publish_again(workspace: Workspace, current: CurrentRelease, inputs: Inputs, run: Run) -> Run:
    """Publish an unchanged release with its record of runs brought up to date, and return the ended run."""
    confirm_files()
    message = "Nothing has changed" + (" since the rollback." if current.rolled_back else ".")
    unchanged = replace(
        run, status=RunStatus.UNCHANGED, message=message, notices=list(current.release.notices)
    )
    return publish_and_prune(workspace, current, inputs, unchanged)


def publish_and_prune(
    workspace: Workspace, current: CurrentRelease, inputs: Inputs, run: Run
) -> Run:
    """Swap the release in, save the run, delete what is no longer kept, and return the ended run."""
    run = replace(
        run, notices=inputs.notices + run.notices, release=current.release.id, finished_at=now()
    )
    run.exit_code = 3 if run.problems else 0
    publish(workspace, current, run)
    try:
        run.save(workspace)
        prune(workspace, inputs.settings.history)
    except OSError as error:
        text = f"The release is published, but tidying up failed: {error}"
        run.notices.append(Notice(Code.FAILED_CLEANUP, text))
    return run
