"""What the page says of the release itself: how fresh it is, what needs attention, and what changed."""

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from reports.blocks import TextStyle
from reports.page import draw, source
from reports.views.moves import read_moves, tabulate_moves
from warehouse.releases.health import ReleaseHealth
from warehouse.releases.runs import RunStatus, recorded_runs
from warehouse.wording import counted
from warehouse.workspace import days_since

MAX_PROBLEMS = 3
MAX_CHANGES = 6


def _format_time_ago(timestamp: str) -> str:
    """Return how long ago the timestamp was: "within the hour", "3 hours ago" or "2 days ago"."""
    hours = days_since(timestamp) * 24
    if hours < 1:
        return "within the hour"
    return f"{counted(int(hours), 'hour') if hours < 48 else counted(int(hours / 24), 'day')} ago"


def show_unpublished() -> None:
    """Draw the page for a workspace with no release yet, with the error if its last refresh failed."""
    draw.show_text("Broodline", TextStyle.TITLE)
    draw.show_text(
        "Nothing is published yet. Put files in `inbox/<kind>/` and run `broodline refresh`.\n"
        "This page updates by itself when that ends.",
        TextStyle.FINDING,
    )
    for run in recorded_runs(source.get_workspace(), last=1):
        if run.status == RunStatus.FAILED:
            draw.show_text(f"The last refresh failed. {run.message}", TextStyle.PROBLEM)


def show_alarms() -> None:
    """Draw any alarms, such as a failed refresh or a stale release, for someone who opens a bookmark."""
    if alarms := source.read_health().alarms:
        draw.show_text("\n".join(alarms), TextStyle.PROBLEM)


def show_state(health: ReleaseHealth, health_page: StreamlitPage) -> None:
    """Draw when the data was last refreshed, and its first problems. Without an ended run, draw nothing."""
    if not (health.release and health.runs):
        return
    last_run = health.runs[-1]
    has_failed = last_run.status in (RunStatus.FAILED, RunStatus.INTERRUPTED)
    lead = "A refresh was last tried" if has_failed else "Last refreshed"
    problems = health.alarms + [last_run.message] * has_failed + health.problems
    not_shown = [
        counted(number, noun)
        for number, noun in (
            (len(problems), "problem"),
            (len(health.warnings), "warning"),
        )
        if number
    ]
    with st.container(horizontal=True, vertical_alignment="center"):
        draw.show_text(
            f"{lead} {_format_time_ago(last_run.started_at)} ({last_run.started_at[:16]} UTC). "
            f"These figures were built {_format_time_ago(health.release.created_at)}, as release "
            f"{health.release.id}." + " No file was refused, and no fit failed." * (not problems),
            TextStyle.CAPTION,
        )
        if not_shown:
            st.page_link(
                health_page,
                label=f"See {' and '.join(not_shown)} under Data health",
                icon=":material/arrow_forward:",
            )
    for problem in problems[:MAX_PROBLEMS]:
        text, _, entry = problem.partition("\n\n")
        draw.show_text(text + " The rest is under Data health." * bool(entry), TextStyle.PROBLEM)


def show_changes(health: ReleaseHealth) -> None:
    """Draw what the release changed, and a table of the main estimates that it moved, with their causes."""
    if not (health.release and health.runs):
        return
    draw.show_text("What changed", TextStyle.HEADING)
    run = next((run for run in health.runs if run.run_id == health.release.id), health.runs[-1])
    if run is not health.runs[-1]:
        draw.show_text(f"Nothing in the last refresh. On {run.started_at[:10]}:", TextStyle.CAPTION)
    draw.show_text("\n".join(run.changes[:MAX_CHANGES]) or "No file or estimate changed.")
    if more_changes := run.changes[MAX_CHANGES:]:
        with st.expander(counted(len(more_changes), "more change")):
            draw.show_text("\n".join(more_changes))
    if len(moves := source.cached_for_release(read_moves)):
        draw.show_blocks([tabulate_moves(moves, "Main estimates that have moved, and why")])
        draw.show_text("Open a stock to see which of its figures were revised.", TextStyle.CAPTION)
