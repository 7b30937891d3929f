"""The record of each refresh. It is kept outside the database, since a failed one publishes none."""

import datetime as dt
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from enum import StrEnum
from typing import Any, Self

from warehouse.notices import Notice, problem_texts, stored_notices, warning_texts
from warehouse.releases.records import build_record
from warehouse.version import VERSION
from warehouse.workspace import Workspace, now, write_whole


class RunStatus(StrEnum):
    """How a refresh or a rollback ended. Each member equals its text, such as "published"."""

    RUNNING = "running"
    PUBLISHED = "published"
    UNCHANGED = "unchanged"
    FAILED = "failed"
    INTERRUPTED = "interrupted"
    ROLLED_BACK = "rolled back"


@dataclass(frozen=True)
class FailedCheck:
    """A check that failed. The fields are those of `ops.checks`."""

    check_name: str
    message: str
    n_failed: int
    offending_rows: str

    @classmethod
    def from_row(cls, row: Mapping[str, Any]) -> Self:
        return build_record(cls, row)


def _new_run_id() -> str:
    """Return the present time in UTC to the millisecond, as an id such as 20260131-020000-123."""
    return f"{dt.datetime.now(dt.UTC):%Y%m%d-%H%M%S-%f}"[:-3]


@dataclass
class Run:
    """What one refresh did.

    Attributes:
        run_id: Its id. A release has the id of the refresh that built it.
        status: "running", then "published", "unchanged", "failed" or "interrupted"; or "rolled back".
        exit_code: 0 if all went well, 3 if a file or fit failed, 1 if nothing was published.
        release: The id of the release that it left published, if any.
        message: Its summary, or why it failed.
        notices: Its refusals, failures and warnings, each with a code.
        changes: What it changed, as sentences.
    """

    run_id: str = field(default_factory=_new_run_id)
    started_at: str = field(default_factory=now)
    finished_at: str | None = None
    status: RunStatus = RunStatus.RUNNING
    exit_code: int | None = None
    release: str | None = None
    message: str = ""
    notices: list[Notice] = field(default_factory=list)
    changes: list[str] = field(default_factory=list)
    failed_checks: list[FailedCheck] = field(default_factory=list)
    """The blocking checks that stopped it."""
    version: str | None = VERSION
    """The version of Broodline that ran it; None for one before 0.2."""

    @property
    def problems(self) -> list[str]:
        """The messages about refused files, failed downloads and failed fits."""
        return problem_texts(self.notices)

    @property
    def warnings(self) -> list[str]:
        """The messages about things that someone should look at."""
        return warning_texts(self.notices)

    @property
    def has_succeeded(self) -> bool:
        """Whether it was a refresh that left the published release up to date."""
        return self.status in (RunStatus.PUBLISHED, RunStatus.UNCHANGED)

    def __str__(self) -> str:
        """Return the status and the message, then one line per problem and warning."""
        lines = [f"{self.status.capitalize()}: {self.message}", *self.problems]
        return "\n".join(lines + [f"Warning: {text}" for text in self.warnings])

    def to_json(self) -> dict[str, Any]:
        """Return the fields as a dictionary, with the texts of the `problems` and `warnings` added."""
        return asdict(self) | {"problems": self.problems, "warnings": self.warnings}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        """Rebuild a run from its stored form, which an earlier version may have written."""
        run = build_record(cls, stored)
        run.status, run.version = RunStatus(run.status), stored.get("version")
        run.notices = stored_notices(stored)
        run.failed_checks = list(map(FailedCheck.from_row, stored.get("failed_checks", [])))
        return run

    def save(self, workspace: Workspace) -> None:
        """Write the run's record to .broodline/runs, replacing any earlier record of it."""
        write_whole(workspace.folder("runs") / f"{self.run_id}.json", json.dumps(self.to_json()))

    def forget(self, workspace: Workspace) -> None:
        """Delete the run's record and its log."""
        workspace.run_log(self.run_id).unlink(missing_ok=True)
        (workspace.state / "runs" / f"{self.run_id}.json").unlink(missing_ok=True)


def recorded_runs(workspace: Workspace, last: int | None = None) -> list[Run]:
    """Return the workspace's runs, or only the last few, oldest first. Damaged records are skipped."""
    runs = []
    for path in sorted((workspace.state / "runs").glob("*.json"))[-(last or 0) :]:
        try:
            runs.append(Run.from_json(json.loads(path.read_text(encoding="utf-8"))))
        except (OSError, ValueError, AttributeError, KeyError, TypeError):
            continue
    return runs


def mark_interrupted(workspace: Workspace) -> None:
    """Record as interrupted any of the last three runs that is still "running".

    Call it with the workspace locked.
    """
    for run in recorded_runs(workspace, last=3):
        if run.status == RunStatus.RUNNING:
            run.status = RunStatus.INTERRUPTED
            run.message = "The refresh was stopped before it ended."
            run.save(workspace)
