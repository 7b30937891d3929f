"""The first thing that staff see: how fresh, what needs attention, what changed, each stock."""

from pathlib import Path
from typing import Any

import streamlit as st

from reports.page import draw, source
from warehouse.errors import counted
from warehouse.freshness import staleness
from warehouse.releases import current
from warehouse.runs import recorded_runs
from warehouse.workspace import days_since

OVERVIEW = (Path(__file__).parent.parent / "overview.sql").read_text(encoding="utf-8")
SHOWN = 5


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
    in_season = source.query(
        "select detail, coalesce(message, '') from results.verdicts as verdicts "
        "join results.fits using (fit_id) "
        "where subject = 'in_season' and verdict != 'season over' order by verdicts.stock"
    )
    if len(in_season):
        draw.text("Runs in progress", "heading")
        for detail, caveats in in_season.to_numpy():
            draw.text(detail, "finding")
            if caveats:
                draw.text(caveats, "caveat")
    _stocks(pages["stock"])


def _state(health: Any) -> None:
    workspace = source.workspace()
    state = current(workspace)
    runs = [run for run in recorded_runs(workspace, last=400) if run.status != "running"]
    if not (state and runs):
        return
    last, release = runs[-1], state.release
    draw.text(
        f"Last refreshed {_ago(last.started_at)} ({last.started_at[:16]} UTC). "
        f"These figures were built {_ago(release.created_at)}, as release {release.id}.",
        "caption",
    )
    attention, changes = st.columns(2)
    with attention:
        draw.text("Needs attention", "heading")
        problems = staleness(workspace) + last.problems
        if last.status in ("failed", "interrupted"):
            problems.insert(0, f"The last refresh published nothing. {last.message}")
        if state.rolled_back:
            problems.insert(0, f"The warehouse is rolled back to release {release.id}.")
        for problem in problems[:SHOWN]:
            draw.text(problem, "problem")
        more = [counted(len(problems) - SHOWN, "more problem")] if problems[SHOWN:] else []
        more += [counted(len(last.warnings), "warning")] if last.warnings else []
        if not problems:
            draw.text("No file was refused, and no fit failed.")
        if more:
            st.page_link(health, label=f"See {' and '.join(more)} under Data health")
    with changes:
        draw.text("What changed", "heading")
        built = next((run for run in runs if run.run_id == release.id), last)
        if built is not last:
            draw.text(f"Nothing in the last refresh. On {built.started_at[:10]}:", "caption")
        draw.text("\n".join(built.changes[: 2 * SHOWN]) or "No file or estimate changed.")


def _stocks(stock_page: Any) -> None:
    draw.text("Stocks", "heading")
    stocks = source.query(OVERVIEW).dropna(axis="columns", how="all")
    if stocks.empty:
        draw.text("There are no stocks yet. Put files in inbox/<kind>/, and refresh.", "finding")
        return
    search = st.text_input(
        "Search by name, species, region or status", key="search", bind="query-params"
    )
    for word in search.casefold().split():
        names = stocks.select_dtypes(exclude="number").fillna("").to_numpy()
        stocks = stocks.loc[[word in " ".join(row).casefold() for row in names]]
    chosen = draw.grid(stocks, "stocks", on_select="rerun", selection_mode="single-cell")
    draw.text(
        "Click a stock to open it. The trend is the yearly change in spawners over the "
        "last 12 years. Status is red below Sgen, and green above 80% of Smsy.",
        "caption",
    )
    for row, _ in chosen.selection.cells:
        st.switch_page(stock_page, query_params=stocks.iloc[row][["stock", "species"]].to_dict())
