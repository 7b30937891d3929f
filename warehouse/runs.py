"""The record of each refresh. It is kept outside the database, since a failed one publishes none."""

import datetime as dt
import json
from dataclasses import asdict, dataclass, field, fields
from typing import Any

from warehouse.workspace import Workspace, now, write_whole


@dataclass
class Run:
    run_id: str = field(default_factory=lambda: f"{dt.datetime.now(dt.UTC):%Y%m%d-%H%M%S-%f}"[:-3])
    started_at: str = field(default_factory=now)
    finished_at: str | None = None
    status: str = "running"
    exit_code: int | None = None
    release: str | None = None
    message: str = ""
    problems: list[str] = field(default_factory=list)
    """Refused files and failed fits."""
    warnings: list[str] = field(default_factory=list)
    changes: list[str] = field(default_factory=list)
    failed_checks: list[dict[str, Any]] = field(default_factory=list)
    """The blocking checks that stopped it, as rows of `ops.checks`."""

    def save(self, workspace: Workspace) -> None:
        write_whole(workspace.folder("runs") / f"{self.run_id}.json", json.dumps(asdict(self)))


def recorded_runs(workspace: Workspace, last: int | None = None) -> list[Run]:
    """Oldest first."""
    known = {one.name for one in fields(Run)}
    runs = []
    for path in sorted((workspace.state / "runs").glob("*.json"))[-(last or 0) :]:
        try:
            stored = json.loads(path.read_text(encoding="utf-8"))
            runs.append(Run(**{key: value for key, value in stored.items() if key in known}))
        except (OSError, ValueError, AttributeError):
            continue
    return runs


def mark_interrupted(workspace: Workspace) -> None:
    """Call with the workspace locked: a run that is still "running" then has died."""
    for run in recorded_runs(workspace, last=3):
        if run.status == "running":
            run.status, run.message = "interrupted", "The refresh was stopped before it ended."
            run.save(workspace)
