"""The first thing that staff see: how fresh, what needs attention, what changed, each stock."""

from pathlib import Path
from typing import Any

import streamlit as st

from reports.page import draw, source
from warehouse.releases.runs import RunStatus, recorded_runs
from warehouse.wording import counted
from warehouse.workspace import days_since

OVERVIEW = (Path(__file__).parent.parent / "overview.sql").read_text(encoding="utf-8")
SHOWN = 5
OLD_COUNT_DAYS = 7
STOCK_ROWS = 15
_STATUSES = ["red", "amber", "green"]


def _ago(moment: str) -> str:
    hours = days_since(moment) * 24
    if hours < 1:
        return "within the hour"
    return f"{counted(int(hours), 'hour') if hours < 48 else counted(int(hours / 24), 'day')} ago"


def show_unpublished() -> None:
    draw.text("Broodline", "title")
    draw.text(
        "Nothing is published yet. Put files in inbox/<kind>/ and run: broodline refresh\n"
        "This page updates by itself when that ends.",
        "finding",
    )
    for run in recorded_runs(source.workspace(), last=1):
        if run.status == "failed":
            draw.text(f"The last refresh failed. {run.message}", "problem")


def show(pages: dict[str, Any]) -> None:
    draw.text("Broodline", "title")
    _state(pages["health"])
    _runs_in_progress()
    _stocks(pages["stock"])


def _runs_in_progress() -> None:
    in_season = source.query(
        "select detail, coalesce(fits.message, ''), candidates.spec ->> 'as_of' "
        "from results.verdicts as verdicts join results.fits as fits using (fit_id) "
        "join results.candidates as candidates using (fit_id) "
        "where subject = 'in_season' and verdict != 'season over' order by verdicts.stock"
    )
    if len(in_season):
        draw.text("Runs in progress", "heading")
    for detail, caveats, last_count in in_season.to_numpy():
        draw.text(detail, "finding")
        if (days := int(days_since(last_count))) > OLD_COUNT_DAYS:
            caveats = f"That count is {days:,} days old.\n{caveats}".strip()
        if caveats:
            draw.text(caveats, "caveat")


def _state(health: Any) -> None:
    now = source.health()
    if not (now.release and now.runs):
        return
    last, release = now.runs[-1], now.release
    has_failed = last.status in (RunStatus.FAILED, RunStatus.INTERRUPTED)
    draw.text(
        f"{'A refresh was last tried' if has_failed else 'Last refreshed'} {_ago(last.started_at)} "
        f"({last.started_at[:16]} UTC). These figures were built {_ago(release.created_at)}, as "
        f"release {release.id}.",
        "caption",
    )
    attention, changes = st.columns(2)
    with attention:
        draw.text("Needs attention", "heading")
        problems = now.alarms + [last.message] * has_failed + now.problems
        for problem in problems[:SHOWN]:
            draw.text(problem, "problem")
        more = [counted(len(problems) - SHOWN, "more problem")] if problems[SHOWN:] else []
        more += [counted(len(now.warnings), "warning")] if now.warnings else []
        if not problems:
            draw.text("No file was refused, and no fit failed.")
        if more:
            st.page_link(health, label=f"See {' and '.join(more)} under Data health")
    with changes:
        draw.text("What changed", "heading")
        built = next((run for run in now.runs if run.run_id == release.id), last)
        if built is not last:
            draw.text(f"Nothing in the last refresh. On {built.started_at[:10]}:", "caption")
        draw.text("\n".join(built.changes[: 2 * SHOWN]) or "No file or estimate changed.")
        if rest := built.changes[2 * SHOWN :]:
            with st.expander(counted(len(rest), "more change")):
                draw.text("\n".join(rest))


def _stocks(stock_page: Any) -> None:
    draw.text("Stocks", "heading")
    stocks = source.query(OVERVIEW).dropna(axis="columns", how="all")
    if stocks.empty:
        draw.text("There are no stocks yet. Put files in inbox/<kind>/, and refresh.", "finding")
        return
    # Not bound to the address: opening a stock clears that, and Back would find the search gone.
    if "search" in st.query_params:
        st.session_state["search"] = st.query_params["search"]
    search = st.text_input(
        "Search by name, species, region or status", key="search", persist_state="session",
        on_change=lambda: st.query_params.update(search=st.session_state["search"]),
    )  # fmt: skip
    for word in search.casefold().split():
        names = stocks.select_dtypes(exclude="number").fillna("").to_numpy()
        stocks = stocks.loc[[word in " ".join(row).casefold() for row in names]]
    special = {
        "stock": st.column_config.TextColumn(width="medium"),
        "status": st.column_config.MultiselectColumn(
            options=_STATUSES, color=["red", "orange", "green"], width="small"
        ),
    }
    chosen = draw.grid(
        stocks, "stocks", special=special, on_select="rerun", selection_mode="single-cell",
        height=38 + 35 * max(min(len(stocks), STOCK_ROWS), 1),
    )  # fmt: skip
    draw.text(
        "Click a stock to open it, and read its caveats there. Status is green above 80% of Smsy, "
        "the spawners that give the greatest yield, and red below Sgen, the spawners that rebuild "
        "to Smsy in one generation, or where the stock cannot replace itself. The colour is the "
        "likeliest of the three, and its chance is beside it. The trend is the yearly change in "
        "spawners over 12 years. To the right are the last generation as a percentage of the "
        "long-term mean, and the change over three generations.",
        "caption",
    )
    for row, _ in chosen.selection.cells:
        st.switch_page(stock_page, query_params=stocks.iloc[row][["stock", "species"]].to_dict())
