"""The Summary section, which is the home page: freshness, problems, changes and a table of stocks."""

from pathlib import Path

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from reports.blocks import TextStyle
from reports.page import draw, source
from warehouse.releases.runs import RunStatus, recorded_runs
from warehouse.wording import counted
from warehouse.workspace import days_since

OVERVIEW_SQL = (Path(__file__).parent.parent / "overview.sql").read_text(encoding="utf-8")
MAX_PROBLEMS = 5
MAX_CHANGES = 10
STALE_COUNT_DAYS = 7
VISIBLE_STOCK_ROWS = 15
_STOCK_STATUSES = ["red", "amber", "green"]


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
        "Nothing is published yet. Put files in inbox/<kind>/ and run: broodline refresh\n"
        "This page updates by itself when that ends.",
        TextStyle.FINDING,
    )
    for run in recorded_runs(source.get_workspace(), last=1):
        if run.status == RunStatus.FAILED:
            draw.show_text(f"The last refresh failed. {run.message}", TextStyle.PROBLEM)


def show_summary(pages: dict[str, StreamlitPage]) -> None:
    """Draw the Summary section: the release's state, the runs in progress and the table of stocks.

    It links to the "health" and "stock" sections in `pages`.
    """
    draw.show_text("Broodline", TextStyle.TITLE)
    _show_release_state(pages["health"])
    _show_in_season_runs()
    _show_stock_table(pages["stock"])


def _show_in_season_runs() -> None:
    """Draw the in-season finding and caveats of each salmon run whose season is not over.

    A last count that is over STALE_COUNT_DAYS old adds a caveat. Draws nothing if there is no such run.
    """
    in_season = source.query(
        "select detail, coalesce(fits.message, ''), candidates.spec ->> 'as_of' "
        "from results.verdicts as verdicts join results.fits as fits using (fit_id) "
        "join results.candidates as candidates using (fit_id) "
        "where subject = 'in_season' and verdict != 'season over' order by verdicts.stock"
    )
    if len(in_season):
        draw.show_text("Runs in progress", TextStyle.HEADING)
    for detail, caveats, last_count in in_season.to_numpy():
        draw.show_text(detail, TextStyle.FINDING)
        if (days := int(days_since(last_count))) > STALE_COUNT_DAYS:
            caveats = f"That count is {days:,} days old.\n{caveats}".strip()
        if caveats:
            draw.show_text(caveats, TextStyle.CAVEAT)


def _show_release_state(health_page: StreamlitPage) -> None:
    """Draw when the data was last refreshed, what needs attention, and what changed.

    Draws nothing if there is no release, or no run has ended.
    """
    health = source.read_health()
    if not (health.release and health.runs):
        return
    last_run, release = health.runs[-1], health.release
    has_failed = last_run.status in (RunStatus.FAILED, RunStatus.INTERRUPTED)
    lead = "A refresh was last tried" if has_failed else "Last refreshed"
    draw.show_text(
        f"{lead} {_format_time_ago(last_run.started_at)} ({last_run.started_at[:16]} UTC). "
        f"These figures were built {_format_time_ago(release.created_at)}, as release {release.id}.",
        TextStyle.CAPTION,
    )
    attention, changes = st.columns(2)
    with attention:
        draw.show_text("Needs attention", TextStyle.HEADING)
        problems = health.alarms + [last_run.message] * has_failed + health.problems
        for problem in problems[:MAX_PROBLEMS]:
            draw.show_text(problem, TextStyle.PROBLEM)
        not_shown = (
            [counted(len(problems) - MAX_PROBLEMS, "more problem")]
            if problems[MAX_PROBLEMS:]
            else []
        )
        not_shown += [counted(len(health.warnings), "warning")] if health.warnings else []
        if not problems:
            draw.show_text("No file was refused, and no fit failed.")
        if not_shown:
            st.page_link(health_page, label=f"See {' and '.join(not_shown)} under Data health")
    with changes:
        draw.show_text("What changed", TextStyle.HEADING)
        release_run = next((run for run in health.runs if run.run_id == release.id), last_run)
        if release_run is not last_run:
            draw.show_text(
                f"Nothing in the last refresh. On {release_run.started_at[:10]}:", TextStyle.CAPTION
            )
        draw.show_text(
            "\n".join(release_run.changes[:MAX_CHANGES]) or "No file or estimate changed."
        )
        if more_changes := release_run.changes[MAX_CHANGES:]:
            with st.expander(counted(len(more_changes), "more change")):
                draw.show_text("\n".join(more_changes))


def _show_stock_table(stock_page: StreamlitPage) -> None:
    """Draw the searchable table of all stocks. A click on a row opens that stock's page."""
    draw.show_text("Stocks", TextStyle.HEADING)
    stocks = source.query(OVERVIEW_SQL).dropna(axis="columns", how="all")
    if stocks.empty:
        draw.show_text(
            "There are no stocks yet. Put files in inbox/<kind>/, and refresh.", TextStyle.FINDING
        )
        return
    # The search box is not bound to the URL. Opening a stock clears the URL's parameters, so the
    # search would be lost when the user goes back.
    if "search" in st.query_params:
        st.session_state["search"] = st.query_params["search"]
    search = st.text_input(
        "Search by name, species, region or status",
        key="search",
        persist_state="session",
        on_change=lambda: st.query_params.update(search=st.session_state["search"]),
    )
    for word in search.casefold().split():
        text_rows = stocks.select_dtypes(exclude="number").fillna("").to_numpy()
        stocks = stocks.loc[[word in " ".join(row).casefold() for row in text_rows]]
    column_overrides = {
        "stock": st.column_config.TextColumn(width="medium"),
        "status": st.column_config.MultiselectColumn(
            options=_STOCK_STATUSES, color=["red", "orange", "green"], width="small"
        ),
    }
    event = draw.show_grid(
        stocks,
        "stocks",
        column_overrides=column_overrides,
        on_select="rerun",
        selection_mode="single-cell",
        height=38 + 35 * max(min(len(stocks), VISIBLE_STOCK_ROWS), 1),
    )
    draw.show_text(
        "Click a stock to open it, and read its caveats there. Status is green above 80% of Smsy, "
        "the spawners that give the greatest yield, and red below Sgen, the spawners that rebuild "
        "to Smsy in one generation, or where the stock cannot replace itself. The colour is the "
        "likeliest of the three, and its chance is beside it. The trend is the yearly change in "
        "spawners over 12 years. To the right are the last generation as a percentage of the "
        "long-term mean, and the change over three generations.",
        TextStyle.CAPTION,
    )
    for row, _ in event.selection.cells:
        st.switch_page(stock_page, query_params=stocks.iloc[row][["stock", "species"]].to_dict())
