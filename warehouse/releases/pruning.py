"""Keeps a workspace from growing for ever."""

import shutil
import time

from warehouse.cache import Cache
from warehouse.releases.runs import recorded_runs
from warehouse.releases.store import MANIFEST_FILE, current_release, kept_releases
from warehouse.settings.schema import History
from warehouse.workspace import Workspace, days_since


def prune(workspace: Workspace, history: History) -> None:
    """Delete the releases, cache entries, downloads and runs that [history] no longer asks to keep.

    The published release, the last run, and archived files that were not downloaded are always kept.
    """
    current = current_release(workspace)
    releases = kept_releases(workspace)
    kept = releases[-history.releases :] + ([current.release] if current else [])
    for folder in workspace.folder("releases").iterdir():
        if folder.name not in {release.id for release in kept}:
            # The manifest goes first, so that a half-deleted release is never offered.
            (folder / MANIFEST_FILE).unlink(missing_ok=True)
            shutil.rmtree(folder, ignore_errors=True)
    keys = {key for release in kept for key in release.cache_keys}
    for name in ("rows", "fits"):
        Cache(workspace, name).keep_only(keys)
    in_use = {file.sha256 for release in kept for file in (*release.files, *release.known.absent)}
    for mark in workspace.folder("archive").glob("*.download"):
        if mark.stem not in in_use and time.time() - mark.stat().st_mtime > history.days * 86400:
            mark.with_suffix("").unlink(missing_ok=True)
            mark.unlink()
    for run in recorded_runs(workspace)[:-1]:
        if days_since(run.started_at) > history.days:
            run.forget(workspace)
