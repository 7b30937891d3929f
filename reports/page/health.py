"""The Data health section: what to do about problems and warnings, the files, and what has changed."""

from collections.abc import Iterator

from reports.blocks import TableBlock, TableKind, TextStyle
from reports.page import draw, source
from reports.results import query_frame
from reports.views.health import build_action_blocks, build_check_blocks
from warehouse.database import Connection
from warehouse.releases.runs import FailedCheck, RunStatus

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
            yield TableBlock(title, rows, is_folded=True, kind=TableKind.COUNTS)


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
                draw.show_blocks(build_check_blocks(check, TextStyle.PROBLEM))
            if not run.failed_checks:
                draw.show_text(run.message, TextStyle.PROBLEM)
    checks = source.query("select * from ops.checks")
    failed = list(map(FailedCheck.from_row, checks[~checks["passed"]].to_dict("records")))
    blocks = list(build_action_blocks(health.notices, failed))
    verdict = f"{len(checks) - len(failed)} of {len(checks)} checks passed on this release."
    draw.show_text(verdict + " Nothing needs attention." * (not blocks and not health.alarms))
    draw.show_blocks(blocks)
    draw.show_text("Files", TextStyle.HEADING)
    files = source.query(
        "select path, kind, status, n_rows, accepted_at, message from ops.files "
        "where status != 'retired' order by in_use, kind, path"
    )
    draw.show_grid(TableBlock("files", files))
    draw.show_blocks(source.cached_for_release(_build_record_tables))
