"""Whether the published figures are older than they should be."""

import datetime as dt

from warehouse.errors import BroodlineError
from warehouse.runs import recorded_runs
from warehouse.settings.load import load_settings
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
