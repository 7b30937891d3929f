"""How far the published figures can be relied on tonight."""

from dataclasses import dataclass

from reports.page import source
from warehouse.freshness import staleness
from warehouse.releases import Release, current
from warehouse.runs import Run, recorded_runs


@dataclass(frozen=True)
class Standing:
    release: Release | None
    runs: list[Run]
    """Those that have ended, oldest first."""
    alarms: list[str]
    """Why the whole release may be out of date."""
    problems: list[str]
    warnings: list[str]


def standing() -> Standing:
    workspace = source.workspace()
    state = current(workspace)
    runs = [run for run in recorded_runs(workspace, last=400) if run.status != "running"]
    alarms = staleness(workspace)
    if not (state and runs):
        return Standing(None, runs, alarms, [], [])
    last, release = runs[-1], state.release
    if state.rolled_back:
        alarms.append(f"The warehouse is rolled back to release {release.id}.")
    if last.status in ("published", "unchanged"):
        return Standing(release, runs, alarms, last.problems, last.warnings)
    if last.status != "rolled back":
        alarms.append(
            "The last refresh published nothing, so these figures are those of "
            f"{release.created_at[:16]} UTC."
        )
    # The release's own problems stand until another replaces it.
    problems = list(dict.fromkeys(last.problems + release.problems))
    return Standing(release, runs, alarms, problems, release.warnings)
