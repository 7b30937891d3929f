"""`broodline rollback` and `broodline rebuild`."""

import shutil
import sys
from pathlib import Path

from flows.inputs import gather_inputs, inputs_from_archive
from flows.refresh import refresh
from warehouse.errors import BroodlineError
from warehouse.loading.dbt_files import read_dbt_files, write_dbt_files
from warehouse.releases.publish import publish
from warehouse.releases.runs import Run, RunStatus
from warehouse.releases.store import CurrentRelease, Release, current_release, find_release
from warehouse.wording import printable
from warehouse.workspace import DBT_FOLDER, SETTINGS_FILE, Workspace, now


def roll_back(workspace: Workspace, name: str) -> None:
    """Publish an earlier release again, so that it stays until a file or setting changes.

    Records the rollback as a run, and prints a message. Raises `BroodlineError` if the release is
    unknown or damaged, the workspace is locked, or the rollback could not be made to hold.
    """
    with workspace.locked():
        release = find_release(workspace, name)
        if not release.is_whole(workspace):
            raise BroodlineError(
                f"Release {release.id} is damaged. Choose another, or use `broodline rebuild`."
            )
        inputs, since = _inputs_to_hold_for(workspace)
        message = (
            f"Rolled back to release {release.id}. It holds until a refresh finds that a file, a download "
            f"or a setting has changed since {since}, or until `broodline refresh --force`."
        )
        run = Run(
            finished_at=now(),
            status=RunStatus.ROLLED_BACK,
            exit_code=0,
            release=release.id,
            message=message,
        )
        publish(workspace, CurrentRelease(release, inputs, rolled_back=True), run)
        run.save(workspace)
    print(message, file=sys.stderr)


def _inputs_to_hold_for(workspace: Workspace) -> tuple[list[str], str]:
    """Return the fingerprints of the inputs for which a rollback holds, and when they were taken, in words.

    This shell may not see what the nightly refresh sees, for lack of a variable or a drive. The inputs
    of the published release then count too. Raises `BroodlineError` if neither are known.
    """
    current = current_release(workspace)
    last = [current.release.user_inputs] if current and current.release.user_inputs else []
    last = list(current.inputs) if current and current.rolled_back else last
    try:
        inputs = gather_inputs(workspace)
    except (BroodlineError, OSError) as error:
        if not last:
            raise BroodlineError(
                f"Nothing was rolled back, since the next refresh would undo it. {error}"
            ) from None
        print(printable(f"The files cannot be looked at from here. {error}"), file=sys.stderr)
        return last, "the last release was built"
    sees_all = not any(file.problem and not file.sha256 and file.options for file in inputs.files)
    return [inputs.user_fingerprint(), *([] if sees_all else last)], "now"


def rebuild(workspace: Workspace, name: str | None, into: Path | None) -> Run:
    """Build and publish a release again from the archive alone, and return the run.

    `name` chooses the release; by default it is the last one built. With `into`, which must be new or
    empty, this makes a workspace there, with the input files that were inside the old one. The
    release's settings and dbt files are used, and are written to the workspace only if it has none.
    """
    archive = workspace.state / "archive"
    folder = find_release(workspace, name).folder(workspace) if name else archive / "latest"
    if not (release := Release.read(folder)) or not (folder / SETTINGS_FILE).is_file():
        raise BroodlineError(
            f"{folder} holds no record of a release, so there is nothing to rebuild."
        )
    settings = (folder / SETTINGS_FILE).read_bytes()
    dbt_files = read_dbt_files(folder / DBT_FOLDER)
    if into:
        workspace = Workspace.at(into)
        if workspace.root.exists() and any(workspace.root.iterdir()):
            raise BroodlineError(f"{workspace.root} is not empty. Rebuild into a new folder.")
        for file in release.files:
            shutil.copyfile(archive / file.sha256, workspace.folder("archive") / file.sha256)
            place = (workspace.root / file.label).resolve()
            if place.is_relative_to(workspace.root) and not (
                file.is_download or file.label.startswith(("$", "~"))
            ):
                place.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(archive / file.sha256, place)
    if not workspace.settings_file.exists():
        workspace.settings_file.write_bytes(settings)
    if not (workspace.root / DBT_FOLDER).exists():
        write_dbt_files(workspace.root / DBT_FOLDER, dbt_files)
    inputs = inputs_from_archive(workspace, release, settings, dbt_files)
    return refresh(workspace, force=True, inputs=inputs)
