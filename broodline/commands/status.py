"""`broodline status`, and the summary that ends a refresh."""

import datetime as dt
import sys
from collections.abc import Iterator

from flows.served import ScheduleState, ask_schedule
from warehouse.errors import SettingsError
from warehouse.releases.health import ReleaseHealth, release_health
from warehouse.releases.runs import Run, RunStatus
from warehouse.releases.store import kept_releases
from warehouse.settings.cron import split_for_prefect
from warehouse.settings.load import load_settings
from warehouse.settings.schema import Schedule, Settings
from warehouse.wording import counted, printable
from warehouse.workspace import Workspace

SUMMARY_LINES = 6


def _section(title: str, items: list[str], most: int | None = None) -> Iterator[str]:
    """Yield a title and the items as a list, cut short after `most`. Yield nothing if there are no items."""
    if items:
        yield f"{title}:"
        yield from (f"  - {item}" for item in items[:most])
        if most and items[most:]:
            yield f"  - And {len(items) - most:,} more: see `broodline status`."


def _describe_run(run: Run, most: int | None = None) -> Iterator[str]:
    """Yield the lines that sum up a run. `most` limits the warnings listed, and twice that the changes."""
    yield from _section("Changes", run.changes, most and 2 * most)
    yield from _section(counted(len(run.warnings), "warning"), run.warnings, most)
    yield from _section(counted(len(run.problems), "problem"), run.problems)
    if run.status == RunStatus.FAILED:
        yield run.message
        yield "Nothing was published." + (f" Release {run.release} stays." if run.release else "")
    elif run.status == RunStatus.PUBLISHED:
        yield f"Published release {run.release}: {run.message}"
    elif run.status == RunStatus.UNCHANGED:
        yield f"{run.message} Release {run.release} stays."
    else:
        yield run.message or "It is still running, or was stopped."


def print_summary(run: Run) -> None:
    """Print a run's first changes and warnings, all its problems and its outcome, on standard error."""
    print(printable("\n".join(_describe_run(run, SUMMARY_LINES))), file=sys.stderr)


def _describe_release(health: ReleaseHealth) -> Iterator[str]:
    """Yield what the last run's own summary does not say about the published release."""
    if not (release := health.release):
        return
    last = health.all_runs[-1] if health.all_runs else Run()
    if health.is_rolled_back and last.status != RunStatus.ROLLED_BACK:
        yield f"Rolled back to {release.id}, until a file or setting changes."
    for run in health.all_runs[:-1]:
        if run.run_id == release.id:
            yield from _section(f"Changes in release {release.id}", run.changes)
    standing = [problem for problem in health.problems if problem not in last.problems]
    yield from _section(f"Problems in release {release.id}", standing)
    yield f"Release {release.id} was built by Broodline {release.version or '0.1'}."


def _describe_next_run(workspace: Workspace, settings: Settings) -> str:
    """Return a line with the time of the next run, or why there will be none, as Prefect's server has it."""
    schedule, (state, crons) = settings.schedule or Schedule(), ask_schedule(workspace, settings)
    when = f"{schedule.next_after(dt.datetime.now(dt.UTC)):%Y-%m-%d %H:%M %Z}"
    restart = "Restart `broodline serve`"
    if state == ScheduleState.ACTIVE and set(crons) != set(split_for_prefect(schedule.cron)):
        return (
            f"Next run: unknown, since Prefect has another schedule than the settings. {restart}."
        )
    return {
        ScheduleState.ACTIVE: f"Next run: {when}.",
        ScheduleState.PAUSED: f"No run is scheduled: the schedule is paused in Prefect. {restart}.",
        ScheduleState.NOT_DEPLOYED: "No run is scheduled: Prefect has no deployment of this workspace. "
        f"{restart}, unless it is just starting.",
        ScheduleState.NOT_SERVED: f"Next run: none, since `broodline serve` is not running. With it: {when}.",
        ScheduleState.UNKNOWN: f"Next run: {when} by the settings, but not confirmed: `serve`'s Prefect "
        "server does not answer this user.",
    }[state]


def print_status(workspace: Workspace) -> None:
    """Print the last run, the state of the published release, and the time of the next run."""
    workspace.require()
    lines = [f"Workspace: {workspace.root}"]
    health = release_health(workspace)
    if runs := health.all_runs:
        lines.append(f"Last refresh: {runs[-1].started_at[:19]} UTC, {runs[-1].status}")
        lines += _describe_run(runs[-1])
    else:
        lines.append("No refresh has run yet. Run `broodline refresh`.")
    lines += _describe_release(health)
    if kept := kept_releases(workspace):
        lines.append("Releases kept: " + ", ".join(release.id for release in reversed(kept)))
    try:
        settings = load_settings(workspace)
    except SettingsError as error:
        lines.append(f"The settings cannot be used:\n{error}")
    else:
        lines.append(_describe_next_run(workspace, settings))
    lines += [str(health.staleness)] if health.staleness else []
    print(printable("\n".join(lines)))
