"""Data health: refusals, failed checks with their rows, files, and what has changed."""

import json
from collections.abc import Iterator

import pandas as pd

from reports.blocks import Table
from reports.page import draw, source
from reports.results import frame
from warehouse.database import Connection
from warehouse.releases.runs import FailedCheck, RunStatus

_FOLDED = {
    "Notes from reading the files": "select path, is_warning, note from ops.file_notes order by 2 desc, 1",
    "Corrections": "select * from ops.corrections",
    "Checks that passed": "select check_name, table_name, severity from ops.checks where passed",
    "Files added, changed and removed": "from history.files order by changed_at desc limit 2000",
    "Revised values": "from history.revisions order by changed_at desc, key limit 2000",
    "Estimates that moved": "from history.estimates where previous_estimate is not null and selected "
    "order by changed_at desc, abs(relative_change) desc limit 2000",
    "Refreshes": "from ops.runs order by started_at desc",
}


def _records(connection: Connection) -> Iterator[Table]:
    for title, query in _FOLDED.items():
        if len(rows := frame(connection, query)):
            yield Table(title, rows, is_folded=True)


def _check(check: FailedCheck, style: str) -> None:
    draw.text(check.message, style)
    rows = pd.DataFrame(json.loads(check.offending_rows))
    first = f" (the first {len(rows)})" if len(rows) != check.n_failed else ""
    draw.draw([Table(f"Rows flagged by {check.check_name}{first}", rows, is_folded=True)])


def show() -> None:
    draw.text("Data health", "title")
    now = source.health()
    for alarm in now.alarms:
        draw.text(alarm, "problem")
    for run in now.runs[-1:]:
        if run.status == RunStatus.FAILED:
            draw.text("Why the last refresh failed", "heading")
            for check in run.failed_checks:
                _check(check, "problem")
            if not run.failed_checks:
                draw.text(run.message, "problem")
    if now.problems:
        draw.text("Refused files and failed fits", "heading")
    for problem in now.problems:
        draw.text(problem, "problem")
    checks = source.query("select * from ops.checks")
    draw.text("Checks", "heading")
    draw.text(f"{checks['passed'].sum()} of {len(checks)} checks passed on this release.")
    for check in checks[~checks["passed"]].to_dict("records"):
        _check(FailedCheck.from_row(check), "caveat")
    draw.text("Files", "heading")
    files = source.query(
        "select path, kind, status, n_rows, accepted_at, message from ops.files "
        "where status != 'retired' order by in_use, kind, path"
    )
    draw.grid(files, "files")
    draw.draw(source.made(_records))
