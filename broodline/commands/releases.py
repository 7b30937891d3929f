"""`broodline rollback` and `broodline rebuild`."""

import json
import shutil
import sys
from pathlib import Path

from flows.inputs import from_archive, gather
from flows.refresh import refresh
from warehouse import releases
from warehouse.errors import BroodlineError
from warehouse.releases import Current, Release
from warehouse.runs import Run
from warehouse.workspace import SETTINGS_FILE, Workspace, now


def roll_back(workspace: Workspace, name: str) -> None:
    with workspace.locked():
        release = releases.find_release(workspace, name)
        if not release.is_whole(workspace):
            raise BroodlineError(
                f"Release {release.id} is damaged. Choose another, or use `broodline rebuild`."
            )
        try:
            inputs = gather(workspace, release).of_user()
        except BroodlineError:
            inputs = None
        message = (
            f"Rolled back to release {release.id}. It holds until a refresh finds that a file, a download "
            "or a setting has changed since now, or until `broodline refresh --force`."
        )
        run = Run(
            finished_at=now(),
            status="rolled back",
            exit_code=0,
            release=release.id,
            message=message,
        )
        releases.publish(workspace, Current(release, inputs, rolled_back=True), run)
        run.save(workspace)
    print(message, file=sys.stderr)


def rebuild(workspace: Workspace, name: str | None, into: Path | None) -> Run:
    """Build again from the archive alone, here or as a new workspace with its inbox restored."""
    archive = workspace.state / "archive"
    folder = (
        releases.find_release(workspace, name).folder(workspace) if name else archive / "latest"
    )
    try:
        release = Release(**json.loads((folder / "release.json").read_text(encoding="utf-8")))
        settings = (folder / SETTINGS_FILE).read_bytes()
    except (OSError, ValueError, TypeError):
        raise BroodlineError(
            f"{folder} holds no record of a release, so there is nothing to rebuild."
        ) from None
    if into:
        workspace = Workspace.at(into)
        if workspace.root.exists() and any(workspace.root.iterdir()):
            raise BroodlineError(f"{workspace.root} is not empty. Rebuild into a new folder.")
        for file in release.files:
            shutil.copyfile(archive / file["sha256"], workspace.folder("archive") / file["sha256"])
            place = (workspace.root / file["label"]).resolve()
            if place.is_relative_to(workspace.root) and not (
                file["is_download"] or file["label"].startswith(("$", "~"))
            ):
                place.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(archive / file["sha256"], place)
    if not workspace.settings_file.exists():
        workspace.settings_file.write_bytes(settings)
    return refresh(workspace, force=True, inputs=from_archive(workspace, release, settings))
