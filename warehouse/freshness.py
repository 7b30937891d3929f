"""Whether the published figures are older than they should be."""

import datetime as dt
import time

from warehouse.errors import BroodlineError
from warehouse.loading.discover import Found
from warehouse.runs import recorded_runs
from warehouse.settings.load import load_settings
from warehouse.settings.schema import Settings
from warehouse.workspace import Workspace, days_since


def staleness(workspace: Workspace) -> list[str]:
    """A warning once no refresh has ended well for two scheduled runs and `stale_days`."""
    good = [run for run in recorded_runs(workspace) if run.status in ("published", "unchanged")]
    try:
        settings = load_settings(workspace)
    except BroodlineError:
        return []
    if not good or (age := days_since(good[-1].started_at)) <= settings.alerts.stale_days:
        return []
    if schedule := settings.schedule:
        then = dt.datetime.fromisoformat(good[-1].started_at).replace(tzinfo=dt.UTC)
        if schedule.next_after(schedule.next_after(then)) > dt.datetime.now(dt.UTC):
            return []
    return [f"The release is stale: no refresh has ended well for {age:.0f} days."]


def stale_files(settings: Settings, files: list[Found]) -> list[str]:
    """Sources on disk that have a `stale_days`, and whose newest file is older than that."""
    warnings = []
    for source in settings.sources:
        own = [
            file.path for file in files if file.path and file.sha256 and file.source == source.path
        ]
        if own and source.stale_days:
            age = (time.time() - max(path.stat().st_mtime for path in own)) / 86400
            if age > source.stale_days:
                warnings.append(f"{source.path} is stale: it has not changed for {age:.0f} days.")
    return warnings
