"""How far the published figures can be relied on now, for the page, `status` and the alerts."""

import datetime as dt
from dataclasses import dataclass

from warehouse.errors import BroodlineError
from warehouse.notices import Code, Notice, problem_texts, warning_texts
from warehouse.releases.runs import Run, RunStatus, recorded_runs
from warehouse.releases.store import Release, current_release
from warehouse.settings.load import load_settings
from warehouse.workspace import Workspace, days_since


@dataclass(frozen=True, kw_only=True)
class ReleaseHealth:
    """The published release, and what has happened since it was built."""

    release: Release | None
    is_rolled_back: bool
    all_runs: list[Run]
    """Oldest first, with any that is still running."""
    staleness: Notice | None

    @property
    def runs(self) -> list[Run]:
        """The runs that have ended, oldest first."""
        return [run for run in self.all_runs if run.status != RunStatus.RUNNING]

    @property
    def alarms(self) -> list[str]:
        """The reasons why the whole release may be out of date: staleness, a rollback or a failed refresh."""
        alarms = [str(self.staleness)] if self.staleness else []
        if not (self.release and (runs := self.runs)):
            return alarms
        if self.is_rolled_back:
            alarms.append(f"The warehouse is rolled back to release {self.release.id}.")
        if runs[-1].status in (RunStatus.FAILED, RunStatus.INTERRUPTED):
            alarms.append(
                "The last refresh published nothing, so these figures are those of "
                f"{self.release.created_at[:16]} UTC."
            )
        return alarms

    @property
    def problems(self) -> list[str]:
        """The last run's problems, and the release's own, which stand until another replaces it."""
        return list(dict.fromkeys(problem_texts(self.notices)))

    @property
    def warnings(self) -> list[str]:
        """The warnings that concern the published figures."""
        return warning_texts(self.notices)

    @property
    def notices(self) -> list[Notice]:
        """The last run's notices if it succeeded, or else its problems and the release's own notices.

        There are none if there is no release, or no run has ended.
        """
        if not (self.release and (runs := self.runs)):
            return []
        if runs[-1].has_succeeded:
            return runs[-1].notices
        return [notice for notice in runs[-1].notices if notice.is_problem] + self.release.notices


def release_health(workspace: Workspace) -> ReleaseHealth:
    """Read the workspace's records once, and return the state of its published release."""
    current, runs = current_release(workspace), recorded_runs(workspace)
    return ReleaseHealth(
        release=current.release if current else None,
        is_rolled_back=bool(current and current.rolled_back),
        all_runs=runs,
        staleness=_staleness(workspace, runs),
    )


def _staleness(workspace: Workspace, runs: list[Run]) -> Notice | None:
    """Return a warning once no refresh has succeeded for two scheduled runs and `stale_days`.

    Returns None otherwise, and also if none has ever succeeded or the settings cannot be read. Without
    a schedule, `stale_days` alone decides.
    """
    last_success = next((run.started_at for run in reversed(runs) if run.has_succeeded), None)
    try:
        settings = load_settings(workspace)
    except BroodlineError:
        return None
    if not last_success or (age := days_since(last_success)) <= settings.alerts.stale_days:
        return None
    if schedule := settings.schedule:
        then = dt.datetime.fromisoformat(last_success).replace(tzinfo=dt.UTC)
        if schedule.next_after(schedule.next_after(then)) > dt.datetime.now(dt.UTC):
            return None
    return Notice(Code.STALE, f"The release is stale: no refresh has ended well for {age:.0f} days")
