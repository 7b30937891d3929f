"""The Data health section: refused files, failed checks with their rows, and what has changed."""

import json
from collections.abc import Iterator

import pandas as pd

from reports.blocks import TableBlock, TextStyle
from reports.page import draw, source
from reports.results import query_frame
from warehouse.database import Connection
from warehouse.notices import Code
from warehouse.releases.runs import FailedCheck, RunStatus

MAX_WARNINGS = 20
_NOT_FROM_CHECKS = (
    Code.REMOVED_FIGURES,
    Code.UNMATCHED_SETTING,
    Code.STALE,
    Code.NOTHING_FITTED,
    Code.FAILED_DBT,
    Code.FAILED_ALERT,
)
_RECORD_QUERIES = {
    "Notes from reading the files": "select path, is_warning, note from ops.file_notes order by 2 desc, 1",
    "Corrections": "select * from ops.corrections",
    "Checks that passed": "select check_name, table_name, severity from ops.checks where passed",
    "Files added, changed and removed": "from history.files order by changed_at desc limit 2000",
    "Revised and removed values": "from history.revisions order by changed_at desc, key limit 2000",
    "Estimates that moved": "from history.estimates where previous_estimate is not null and selected "
    "order by changed_at desc, abs(relative_change) desc limit 2000",
    "Refreshes": "from ops.runs order by started_at desc",
}


def _build_record_tables(connection: Connection) -> Iterator[TableBlock]:
    """Yield a folded table for each of the release's records, such as revisions, that has any rows."""
    for title, query in _RECORD_QUERIES.items():
        if len(rows := query_frame(connection, query)):
            yield TableBlock(title, rows, is_folded=True)


def _show_failed_check(check: FailedCheck, style: TextStyle) -> None:
    """Draw a failed check's message, and a folded table of the rows that failed it."""
    draw.show_text(check.message, style)
    rows = pd.DataFrame(json.loads(check.offending_rows))
    if rows.empty:
        return
    truncation_note = f" (the first {len(rows)})" if len(rows) != check.n_failed else ""
    draw.show_blocks(
        [TableBlock(f"Rows flagged by {check.check_name}{truncation_note}", rows, is_folded=True)]
    )


def show_health() -> None:
    """Draw the Data health section: alarms, problems, checks, input files and history."""
    draw.show_text("Data health", TextStyle.TITLE)
    health = source.read_health()
    for alarm in health.alarms:
        draw.show_text(alarm, TextStyle.PROBLEM)
    for run in health.runs[-1:]:
        if run.status == RunStatus.FAILED:
            draw.show_text("Why the last refresh failed", TextStyle.HEADING)
            for check in run.failed_checks:
                _show_failed_check(check, TextStyle.PROBLEM)
            if not run.failed_checks:
                draw.show_text(run.message, TextStyle.PROBLEM)
    if health.problems:
        draw.show_text("Refused files, figures left out and failed fits", TextStyle.HEADING)
    for problem in health.problems:
        draw.show_text(problem, TextStyle.PROBLEM)
    if warnings := health.warnings_with(_NOT_FROM_CHECKS):
        draw.show_text("Removed figures, settings and sources", TextStyle.HEADING)
        draw.show_text("\n".join(warnings[:MAX_WARNINGS]), TextStyle.CAVEAT)
        if warnings[MAX_WARNINGS:]:
            draw.show_text(f"And {len(warnings) - MAX_WARNINGS:,} more: see `broodline status`.")
    checks = source.query("select * from ops.checks")
    draw.show_text("Checks", TextStyle.HEADING)
    draw.show_text(f"{checks['passed'].sum()} of {len(checks)} checks passed on this release.")
    for check in checks[~checks["passed"]].to_dict("records"):
        _show_failed_check(FailedCheck.from_row(check), TextStyle.CAVEAT)
    draw.show_text("Files", TextStyle.HEADING)
    files = source.query(
        "select path, kind, status, n_rows, accepted_at, message from ops.files "
        "where status != 'retired' order by in_use, kind, path"
    )
    draw.show_grid(files, "files")
    draw.show_blocks(source.cached_for_release(_build_record_tables))
