"""`broodline rollback` and `broodline rebuild`."""

import shutil
import sys
from pathlib import Path

from flows.inputs import gather_inputs, inputs_from_archive
from flows.refresh import refresh
from warehouse.errors import BroodlineError
from warehouse.releases.publish import publish
from warehouse.releases.runs import Run, RunStatus
from warehouse.releases.store import CurrentRelease, Release, find_release
from warehouse.workspace import SETTINGS_FILE, Workspace, now


def roll_back(workspace: Workspace, name: str) -> None:
    """Publish an earlier release again, so that it stays until a file or setting changes.

    Records the rollback as a run, and prints a message. Raises `BroodlineError` if the release is
    unknown or damaged, or the workspace is locked.
    """
    with workspace.locked():
        release = find_release(workspace, name)
        if not release.is_whole(workspace):
            raise BroodlineError(
                f"Release {release.id} is damaged. Choose another, or use `broodline rebuild`."
            )
        try:
            inputs = gather_inputs(workspace, release).user_fingerprint()
        except BroodlineError:
            inputs = None
        message = (
            f"Rolled back to release {release.id}. It holds until a refresh finds that a file, a download "
            "or a setting has changed since now, or until `broodline refresh --force`."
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


def rebuild(workspace: Workspace, name: str | None, into: Path | None) -> Run:
    """Build and publish a release again from the archive alone, and return the run.

    `name` chooses the release; by default it is the last one built. With `into`, which must be new or
    empty, this makes a workspace there, with the input files that were inside the old one. The
    release's settings are used, and are written to broodline.toml only if that is missing.
    """
    archive = workspace.state / "archive"
    folder = find_release(workspace, name).folder(workspace) if name else archive / "latest"
    if not (release := Release.read(folder)) or not (folder / SETTINGS_FILE).is_file():
        raise BroodlineError(
            f"{folder} holds no record of a release, so there is nothing to rebuild."
        )
    settings = (folder / SETTINGS_FILE).read_bytes()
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
    return refresh(workspace, force=True, inputs=inputs_from_archive(workspace, release, settings))
