"""The page's sections and their addresses."""

from collections.abc import Iterator

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from reports.blocks import Block, TextStyle
from reports.page import browser, draw, health, source, summary
from reports.results import Results
from reports.views import analysis, stock
from reports.wording import format_analysis_title, join_with_and
from warehouse.database import Connection


def build_pages() -> dict[str, StreamlitPage]:
    """Return the Streamlit page of each section, keyed by its URL path, in the order of the menu."""
    sections = {
        "stock": st.Page(show_stock, title="Stocks", url_path="stock"),
        "analysis": st.Page(show_analysis, title="Analyses", url_path="analysis"),
        "health": st.Page(health.show_health, title="Data health", url_path="health"),
        "tables": st.Page(browser.show_tables, title="Tables", url_path="tables"),
    }
    home = st.Page(
        lambda: summary.show_summary(sections), title="Summary", url_path="summary", default=True
    )
    return {"summary": home, **sections}


def show_stock() -> None:
    """Draw the Stocks section: a list to choose a stock from, and the view of that stock."""
    stocks = source.query(summary.OVERVIEW_SQL)[["stock", "species"]].to_dict("records")
    if not stocks:
        draw.show_text(
            "There are no stocks yet. Put files in the inbox, and refresh.", TextStyle.FINDING
        )
        return
    _show_alarms()
    labels = [f"{row['stock']} ({row['species']})" for row in stocks]
    runs = source.cached_for_release(
        stock.list_runs, st.query_params.get("stock", ""), st.query_params.get("species", "")
    )
    if runs:
        # The address names a river with several runs. The first is opened, and all are named.
        st.query_params.update(runs[0])
        names = join_with_and([run["stock"] for run in runs])
        draw.show_text(f"This river's runs are separate stocks: {names}.", TextStyle.CAVEAT)
    if chosen := draw.choose_option("Stock", options=stocks, labels=labels):
        draw.show_blocks(
            source.cached_for_release(stock.build_stock_blocks, chosen["stock"], chosen["species"])
        )


def _build_analysis_blocks(connection: Connection, name: str) -> Iterator[Block]:
    return analysis.build_analysis_blocks(Results(connection, name))


def show_analysis() -> None:
    """Draw the Analyses section: a list to choose an analysis from, and the view of that analysis."""
    analyses = source.cached_for_release(analysis.list_analyses)
    if analyses.empty:
        draw.show_text(
            "There are no analyses yet. Add one to broodline.toml, and refresh.", TextStyle.FINDING
        )
        return
    _show_alarms()
    labels = [format_analysis_title(name, model) for name, model in analyses.to_numpy()]
    options = analyses[["analysis"]].to_dict("records")
    if chosen := draw.choose_option("Analysis", options=options, labels=labels):
        draw.show_text(chosen["analysis"], TextStyle.TITLE)
        draw.show_blocks(source.cached_for_release(_build_analysis_blocks, chosen["analysis"]))


def _show_alarms() -> None:
    """Draw any alarms, such as a failed refresh or a stale release.

    They are repeated here because someone who opens a bookmark does not see the summary.
    """
    if alarms := source.read_health().alarms:
        draw.show_text("\n".join(alarms), TextStyle.PROBLEM)
