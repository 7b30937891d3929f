"""`broodline status`, and the summary that ends a refresh."""

import datetime as dt
import sys
from collections.abc import Iterator

from warehouse.errors import SettingsError, counted, printable
from warehouse.freshness import staleness
from warehouse.releases import current, kept_releases
from warehouse.runs import Run, recorded_runs
from warehouse.settings.load import load_settings
from warehouse.settings.schema import Schedule
from warehouse.workspace import Workspace

SUMMARY_LINES = 6


def _section(title: str, items: list[str], most: int | None = None) -> Iterator[str]:
    if items:
        yield f"{title}:"
        yield from (f"  - {item}" for item in items[:most])
        if most and items[most:]:
            yield f"  - And {len(items) - most:,} more: see `broodline status`."


def describe(run: Run, most: int | None = None) -> Iterator[str]:
    yield from _section("Changes", run.changes, most and 2 * most)
    yield from _section(counted(len(run.warnings), "warning"), run.warnings, most)
    yield from _section(counted(len(run.problems), "problem"), run.problems)
    if run.status == "failed":
        yield run.message
        yield "Nothing was published." + (f" Release {run.release} stays." if run.release else "")
    elif run.status == "published":
        yield f"Published release {run.release}: {run.message}"
    elif run.status == "unchanged":
        yield f"{run.message} Release {run.release} stays."
    else:
        yield run.message or "It is still running, or was stopped."


def print_summary(run: Run) -> None:
    print(printable("\n".join(describe(run, SUMMARY_LINES))), file=sys.stderr)


def print_status(workspace: Workspace) -> None:
    workspace.require()
    lines = [f"Workspace: {workspace.root}"]
    runs = recorded_runs(workspace)
    if runs:
        lines.append(f"Last refresh: {runs[-1].started_at[:19]} UTC, {runs[-1].status}")
        lines += describe(runs[-1])
    else:
        lines.append("No refresh has run yet. Run `broodline refresh`.")
    if state := current(workspace):
        just_rolled_back = bool(runs) and runs[-1].status == "rolled back"
        if state.rolled_back and not just_rolled_back:
            lines.append(f"Rolled back to {state.release.id}, until a file or setting changes.")
        for run in runs[:-1]:
            if run.run_id == state.release.id:
                lines += _section(f"Changes in release {run.run_id}", run.changes)
                if runs[-1].status not in ("published", "unchanged"):
                    lines += _section(f"Problems in release {run.run_id}", run.problems)
        lines.append(
            "Releases kept: " + ", ".join(r.id for r in reversed(kept_releases(workspace)))
        )
    try:
        schedule = load_settings(workspace).schedule
    except SettingsError as error:
        lines.append(f"The settings cannot be used:\n{error}")
    else:
        when = (schedule or Schedule()).next_after(dt.datetime.now(dt.UTC))
        lines.append(f"Next run: {when:%Y-%m-%d %H:%M %Z}, if `broodline serve` is running.")
    lines += staleness(workspace)
    print(printable("\n".join(lines)))
