"""The page's sections and their addresses."""

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from reports.blocks import TextStyle
from reports.labels import analysis_title
from reports.page import browser, compare, draw, health, release, source, stock, summary
from reports.views import analysis


def build_pages() -> dict[str, StreamlitPage]:
    """Return the Streamlit page of each section, keyed by its URL path, in the order of the menu."""
    sections = {
        "stock": st.Page(stock.show_stock, title="Stocks", url_path="stock"),
        "compare": st.Page(compare.show_comparison, title="Compare", url_path="compare"),
        "analysis": st.Page(show_analysis, title="Analyses", url_path="analysis"),
        "health": st.Page(health.show_health, title="Data health", url_path="health"),
        "tables": st.Page(browser.show_tables, title="Tables", url_path="tables"),
    }
    home = st.Page(
        lambda: summary.show_summary(sections), title="Summary", url_path="summary", default=True
    )
    return {"summary": home, **sections}


def show_analysis() -> None:
    """Draw the Analyses section: a list to choose an analysis from, and the view of that analysis."""
    analyses = source.cached_for_release(analysis.list_analyses)
    if analyses.empty:
        draw.show_text(
            "There are no analyses yet. Add one to `broodline.toml`, and refresh.",
            TextStyle.FINDING,
        )
        return
    release.show_alarms()
    labels = [analysis_title(name, model) for name, model in analyses.to_numpy()]
    options = analyses[["analysis"]].to_dict("records")
    if chosen := draw.choose_option("Analysis", options=options, labels=labels):
        draw.show_blocks(
            source.cached_for_release(analysis.build_analysis_view, chosen["analysis"])
        )
